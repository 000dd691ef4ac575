// The prior of a level's loadings: Hmsc's ranked shrinkage, or exchangeable factors.
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { LoadingSpec, ShrinkageSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { parseDistribution } from '../jsdm/distribution';
import { defaultFactorCount, type LevelSize } from './factor-count';
import { type LevelArguments, refuseUnused } from './options';

const EXCHANGEABLE_DEFAULTS = { nu: 8, scale: 'normal(0,1)' };

export function exchangeableLoadings(given: LevelArguments, place: string, size: LevelSize): LoadingSpec {
  const { nf = defaultFactorCount(size), nu = EXCHANGEABLE_DEFAULTS.nu } = given;
  const { scale = EXCHANGEABLE_DEFAULTS.scale } = given;
  refuseUnused(given, ['nfMin', 'nfMax'], 'the number of exchangeable factors is set by nf', place);
  refuseUnused(given, ['a1', 'b1', 'a2', 'b2'], 'the size of exchangeable factors is set by scale', place);
  if (given.xData) {
    throw new InputError(
      `${place}.xData cannot be used with exchangeable factors. Leave it out, or set prior to "shrinkage".`,
    );
  }
  if (Array.isArray(nu))
    throw new InputError(`${place}.nu is a list, but exchangeable factors share one nu. Give one number.`);
  return {
    kind: 'exchangeable',
    factors: nf,
    nu,
    ...(given.factorNu !== undefined && { factorNu: given.factorNu }),
    scale: parseDistribution(scale, `${place}.scale`, 'positive'),
  };
}

export function shrinkageLoadings(
  given: LevelArguments,
  place: string,
  covariates: number,
  most: number,
  findings: Findings,
): LoadingSpec {
  const { nfMin, nfMax = Infinity } = given;
  refuseUnused(given, ['nf', 'scale', 'factorNu'], 'prior is not "exchangeable"', place);
  if (nfMin !== undefined && nfMin > nfMax) {
    throw new InputError(
      `${place}: nfMin is ${nfMin}, which is more than nfMax, ${nfMax}. Lower the one or raise the other.`,
    );
  }
  if (nfMin !== undefined && nfMin > most) {
    findings.note(
      `${place}: nfMin was lowered to ${most}, the number of species. ` +
        'truncateNumberOfFactors: false prevents that.',
    );
  }
  const valueOf = (key: keyof ShrinkageSpec, fallback: number, column: number) => {
    const values = [given[key] ?? fallback].flat();
    if (values.length === 1 || values.length === covariates) return values[column % values.length];
    throw new InputError(
      `${place}.${key} has ${counted(values.length, 'entry', 'entries')}. Give one number, ` +
        'or one for each column of xData.',
    );
  };
  const maxFactors = Math.min(nfMax, most);
  return {
    kind: 'shrinkage',
    shrinkage: Array.from({ length: covariates }, (_, k) => ({
      nu: valueOf('nu', 3, k),
      a1: valueOf('a1', 50, k),
      b1: valueOf('b1', 1, k),
      a2: valueOf('a2', 50, k),
      b2: valueOf('b2', 1, k),
    })),
    minFactors: Math.min(nfMin ?? 2, maxFactors),
    maxFactors,
  };
}
