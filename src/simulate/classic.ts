// A community drawn from the classic model.
import { withNoise } from '../families';
import { cellOf, identity, type Matrix, matrixOf, zeros } from '../matrix';
import { mapCells, product, transposed } from '../matrix/algebra';
import { asHmscData, type HmscData, type HmscDataOptions, sidesOf } from '../model/classic/data';
import { choleskyFactor } from '../model/classic/gaussian';
import { CORE_FAMILIES, responseLikelihoodRule } from '../model/classic/likelihood-type';
import {
  alignedMatrix,
  alignedVector,
  columnNamesOf,
  covarianceMatrix,
  namedTable,
} from '../model/classic/named';
import {
  asHmscParam,
  type HmscParam,
  type HmscParamOptions,
  parameterRules,
  refuseWithout,
} from '../model/classic/param';
import { numberedNames } from '../model/inputs/align';
import { table } from '../model/inputs/rules';
import { countRule, labelsRule } from '../model/jsdm/options';
import { type Checked, number, options } from '../options/rules';
import { InputError } from '../support/errors';
import type { Table } from '../table';
import { checkSimulationSize, seedRule, Variates } from './variates';

/**
 * X and Tr are used as given, with no scaling and no added intercept. Unless they are given, `means` or
 * `paramTr` are standard normal, `sigma` is the identity, `RandomVar` is 1, `RandomCommSp` is uniform, and
 * `paramX` and `paramRandom` are drawn from the model.
 */
export interface CommunitySimulOptions
  extends Pick<HmscDataOptions, 'X' | 'Tr' | 'Random'>, Partial<HmscParamOptions> {
  /** The number of species. It may be left out if Tr or paramX shows it. */
  readonly nsp?: number;
  /** `logit` (the default), `Poisson` or `normal`, or the start of one in any letter case. */
  readonly likelihoodtype?: string;
  /** The sd of the normal likelihood. The default is 1. */
  readonly sigma0?: number;
  /** The default is a random one, which the result records. */
  readonly seed?: number;
}

export interface SimulatedCommunity {
  readonly data: HmscData;
  /** The true values. */
  readonly param: HmscParam;
  readonly seed: number;
}

const simulationRule = options(
  {
    X: table,
    Tr: table,
    Random: labelsRule,
    nsp: countRule,
    ...parameterRules,
    likelihoodtype: responseLikelihoodRule,
    sigma0: number({ above: 0 }),
    seed: seedRule,
  },
  ['X'],
);

type Given = Checked<typeof simulationRule>;

function speciesNames({ X, nsp, Tr, paramX }: Given): readonly string[] {
  const count = nsp ?? Tr?.columnNames.length ?? paramX?.rowCount;
  if (count === undefined) throw new InputError('nsp is missing. Give the number of species.');
  checkSimulationSize(Math.max(X.rowCount, X.columnNames.length), count, 'X × nsp');
  const names = (Tr && columnNamesOf(Tr)) ?? paramX?.rowNames;
  return names?.length === count ? names : numberedNames(count, 'sp');
}

/** Descriptors × species, about what the traits predict. */
function drawNiches(given: Given, layout: HmscData, variates: Variates) {
  const { species, descriptors, traits } = sidesOf(layout);
  const size = descriptors.names.length;
  if (traits && given.means !== undefined)
    throw new InputError('means has no effect with Tr. Give paramTr instead.');
  const sigma = given.sigma ? covarianceMatrix(given.sigma, descriptors, 'sigma') : identity(size);
  let gamma = variates.normals(size, traits?.names.length ?? 1);
  if (traits && given.paramTr) gamma = alignedMatrix(given.paramTr, descriptors, traits, 'paramTr');
  if (given.means !== undefined) gamma.values.set(alignedVector(given.means, descriptors, 'means'));
  const expected = product(gamma, layout.Tr?.toMatrix() ?? matrixOf(1, species.names.length, () => 1));
  const deviations = product(choleskyFactor(sigma), variates.normals(size, species.names.length));
  const beta = given.paramX
    ? transposed(alignedMatrix(given.paramX, species, descriptors, 'paramX'))
    : mapCells(expected, (value, k, j) => value + cellOf(deviations, k, j));
  return { beta, gamma, sigma };
}

/** Levels × species: a part that all species share, and a part of each one's own. */
function drawRandomEffect(given: Given, layout: HmscData, variates: Variates) {
  const { species, levels } = sidesOf(layout);
  if (!levels) return undefined;
  const [drawnShare] = variates.vector(1, { name: 'uniform', parameters: [0, 1] });
  const { RandomVar = 1, RandomCommSp = drawnShare } = given;
  const shared = variates.vector(levels.names.length);
  const own = variates.normals(levels.names.length, species.names.length);
  const [sharedSd, ownSd] = [Math.sqrt(RandomVar * RandomCommSp), Math.sqrt(RandomVar * (1 - RandomCommSp))];
  const effects = given.paramRandom
    ? alignedMatrix(given.paramRandom, levels, species, 'paramRandom')
    : mapCells(own, (value, level) => sharedSd * shared[level] + ownSd * value);
  return { effects, RandomVar, RandomCommSp };
}

function unnamed(matrix: Matrix, source: string): Table {
  return namedTable(matrix, undefined, undefined, source);
}

/** Draws a community from the classic model, as data and parameters that are ready for `classicHmsc()`. */
export function communitySimulH(options: CommunitySimulOptions): SimulatedCommunity {
  const given = simulationRule.check(options, '');
  const { X, Tr, Random, likelihoodtype = 'logit', sigma0 } = given;
  if (!Tr) refuseWithout('Tr', given);
  if (!Random) refuseWithout('Random', given);
  if (sigma0 !== undefined && likelihoodtype !== 'normal') {
    throw new InputError(
      'sigma0 has no effect without likelihoodtype "normal". Set that, or leave sigma0 out.',
    );
  }
  const species = speciesNames(given);
  const dataWith = (responses: Matrix) => {
    const Y = namedTable(responses, X.rowNames, species, 'the simulated Y');
    return asHmscData({
      Y,
      X,
      Tr,
      Random,
      scaleX: false,
      scaleTr: false,
      interceptX: false,
      interceptTr: false,
    });
  };

  // Data with no responses yet check the inputs, and settle the names and the order of everything.
  const layout = dataWith(zeros(X.rowCount, species.length));
  const variates = new Variates(given.seed);
  const { beta, gamma, sigma } = drawNiches(given, layout, variates);
  const random = drawRandomEffect(given, layout, variates);
  const levelOfSite = layout.parts.groups?.groupOfSite ?? [];
  const fixed = product(layout.X.toMatrix(), beta);
  const predictor = random
    ? mapCells(fixed, (value, i, j) => value + cellOf(random.effects, levelOfSite[i], j))
    : fixed;
  const cells = withNoise(predictor.values.map(() => sigma0 ?? 1));
  const remedy = 'Scale X, or give smaller parameters.';
  const data = dataWith(variates.responses(CORE_FAMILIES[likelihoodtype], predictor, cells, remedy));

  const param = asHmscParam(data, {
    paramX: unnamed(transposed(beta), 'paramX'),
    ...(Tr ? { paramTr: unnamed(gamma, 'paramTr') } : { means: gamma.values }),
    sigma: unnamed(sigma, 'sigma'),
    paramRandom: random && unnamed(random.effects, 'paramRandom'),
    RandomVar: random?.RandomVar,
    RandomCommSp: random?.RandomCommSp,
  });
  return { data, param, seed: variates.seed };
}
