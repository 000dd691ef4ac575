// The classic HMSC interface, which users import as `sympatry/classic`.
export { asHmscData, HmscData, type HmscDataOptions } from './model/classic/data';
export { ilogit } from './model/classic/ilogit';
export {
  type FormulaLikelihoodOptions,
  type LinearLikelihoodOptions,
  loglikelihood,
  type MatrixLikelihoodOptions,
  type ResponseLikelihoodOptions,
} from './model/classic/loglikelihood';
export { classicHmsc, type ClassicHmscOptions, classicModel } from './api/classic';
export type { ClassicModelOptions } from './model/classic/model';
export type { NamedVector } from './model/classic/named';
export { asHmscParam, HmscParam, type HmscParamOptions } from './model/classic/param';
export { asHmscPrior, HmscPrior, type HmscPriorOptions } from './model/classic/prior';
export { communitySimulH, type CommunitySimulOptions, type SimulatedCommunity } from './simulate/classic';
