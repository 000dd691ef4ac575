// The prior of the terms s(), whose bending columns are apart from the prior that the other rows of β share.
import type { CurvesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import type { DesignDefinition } from '../definition';
import { curveTerms } from '../definition/lookup';
import { wordingOf } from '../definition/wording';
import { parseDistribution } from '../jsdm/distribution';
import { type Arguments, CURVE_PRIOR, refuseUnused } from './options';

/** `trait` is the traits' intercept, or -1. */
export function buildCurves(
  given: Arguments,
  covariates: DesignDefinition,
  trait: number,
): CurvesSpec | undefined {
  const { priors = {} } = given;
  const { formula, traits } = wordingOf(given);
  const curves = curveTerms(covariates);
  if (curves.length === 0) {
    refuseUnused(priors, ['curveScale', 'deviationScale'], `${formula} has no s()`, 'priors');
    return undefined;
  }
  const fault = (cause: string) => new InputError(`${formula}: ${quote(curves[0].label)} ${cause}`);
  if (given.XSelect?.length || (given.XRRR ?? given.XRRRData))
    throw fault(
      'cannot be combined with XSelect or reduced-rank regression. Use ns() or poly() for the curve.',
    );
  if (trait < 0)
    throw fault(`needs an intercept in ${traits}, which carries the community's curve. Add one.`);
  if (curves.flatMap(({ penalised }) => penalised).length === covariates.columns.length)
    throw fault('has a mean of 0, so it needs an intercept beside it. Take out the 0 or -1.');
  const prior = (name: 'curveScale' | 'deviationScale') =>
    parseDistribution(priors[name] ?? CURVE_PRIOR, `priors.${name}`, 'positive');
  return {
    rows: curves.map(({ penalised }) => Int32Array.from(penalised)),
    trait,
    scale: prior('curveScale'),
    deviation: prior('deviationScale'),
  };
}
