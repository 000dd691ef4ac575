// The family that suits the look of some responses. docs/families.md has the same advice.
import { moments } from '../matrix';

/** Scales of cover classes have at most this many above 0. */
const MOST_CLASSES = 10;

/** `values` has NaN for a gap. It completes "Y holds …". */
export function lookOf(values: Float64Array): string | undefined {
  const { count, min, max } = moments(values);
  if (count === 0 || !Number.isFinite(max - min) || (min === 0 && max === 0)) return undefined;
  if (min < 0) return 'negative values, which the family "normal" suits';
  if (values.every((value) => Number.isNaN(value) || Number.isInteger(value))) {
    if (max === 1) return 'presences, which the family "probit" suits';
    const counts = 'whole numbers. The family "neg_binomial" suits counts';
    if (max <= MOST_CLASSES) return `${counts}, "ordinal" classes, and "beta_binomial" successes in Ntrials`;
    const amounts = `"${min > 0 ? 'gamma' : 'tweedie'}" rounded biomass`;
    return max <= 100
      ? `${counts}, ${amounts}, and "ordered_beta" cover in per cent`
      : `${counts}, and ${amounts}`;
  }
  if (min > 0 && max < 1) return 'proportions between 0 and 1, which the family "beta" suits';
  if (max <= 1) return 'proportions that reach 0 or 1, which the family "ordered_beta" suits';
  const look =
    min > 0
      ? 'amounts above 0, which the family "gamma" or "lognormal" suits'
      : 'amounts with zeros, which the family "tweedie" or "hurdle_gamma" suits';
  if (max > 100) return look;
  return `${look}, or "${min > 0 && max < 100 ? 'beta' : 'ordered_beta'}" if they are cover in per cent`;
}

export const LOOK_OF_TEXT = 'text, which the family "ordinal" takes as classes';
