// A jsdm as a Stan program.
import type { JsdmStructure } from '../model/definition/jsdm';
import { completePrior, type JsdmPrior, stanPriorRule } from '../model/jsdm/prior';
import { structureOf, type StructureOptions, structureRules } from '../model/jsdm/structure';
import { flag, options } from '../options/rules';
import { familyParameters, likelihood, pointwiseLikelihood, responses } from './likelihood';
import { braced, joinParts } from './part';
import { associations, coefficients, offset, siteIntercepts } from './terms';

export interface JsdmStanCodeOptions extends StructureOptions {
  /** Here an entry may be any call of a name with numbers, also one that Sympatry cannot sample. */
  readonly prior?: Partial<JsdmPrior>;
  /** Whether the program computes `log_lik`, as it does by default. */
  readonly logLik?: boolean;
}

export interface ProgramSettings extends JsdmStructure {
  readonly logLik: boolean;
  readonly hasOffset?: boolean;
  readonly hasTrialsBySpecies?: boolean;
}

export function stanProgram(settings: ProgramSettings, prior: JsdmPrior): string {
  const parts = joinParts(
    responses(settings.family, settings.hasTrialsBySpecies),
    coefficients(settings.betaParam, prior),
    settings.hasOffset ? offset : {},
    siteIntercepts(settings.siteIntercept, prior),
    associations(settings.method, prior),
    familyParameters(settings, prior),
  );
  const pointwise = settings.logLik ? pointwiseLikelihood(settings, parts.predictor) : [];
  return [
    `// A joint species distribution model from Sympatry: method ${settings.method}, family ${settings.family}.`,
    ...braced('functions', parts.functions),
    ...braced('data', parts.data),
    ...braced('transformed data', parts.transformedData),
    ...braced('parameters', parts.parameters),
    ...braced('transformed parameters', parts.transformedParameters),
    ...braced('model', [...parts.priors, '', ...likelihood(settings, parts.predictor)]),
    ...braced('generated quantities', [...parts.generated, ...pointwise]),
    '',
  ].join('\n');
}

const stanCodeRule = options({ ...structureRules, prior: stanPriorRule, logLik: flag }, ['method', 'family']);

/**
 * The Stan program of the model that `jsdm()` samples. Unlike there, `betaParam` is `cor` by default, as in
 * jsdmstan. The program marks gaps with a matrix `observed`, and generates `Omega`, `log_lik`, and `Lambda` and `LV`
 * with their signs corrected.
 */
export function jsdmStanCode(options: JsdmStanCodeOptions): string {
  const given = stanCodeRule.check(options, '');
  const structure = structureOf(given, { betaParam: 'cor' });
  return stanProgram({ ...structure, logLik: given.logLik ?? true }, completePrior(given.prior));
}
