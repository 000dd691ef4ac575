// Poisson counts with a normal residual on the log scale.
import { SIGMA } from './parameters';
import type { FamilyRecord } from './record';

export const LOGNORMAL_POISSON = {
  core: 'lognormal_poisson',
  // Hmsc's Poisson is this family with sigma fixed.
  hmsc: ['poisson', 'lognormal poisson'],
  response: 'count',
  parameters: [SIGMA],
  noise: { fixed: 0.01, prior: [0.5, 0.0001] },
  words: 'lognormal Poisson with a log link',
  wordsIfFixed: 'Poisson with a log link and lognormal noise of fixed variance',
  ifOverdispersed: 'neg_binomial',
  ifExcessZeros: 'zi_neg_binomial or hurdle_neg_binomial',
} as const satisfies FamilyRecord;
