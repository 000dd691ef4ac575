// Counts with extra zeros.
import { NEG_BINOMIAL } from './negative-binomial';
import { KAPPA, ZI } from './parameters';
import { POISSON } from './poisson';
import type { FamilyRecord } from './record';

const STAN_EXTRA_ZEROS = {
  functions: [
    '// The log probability of y, given that of the count family and the log odds of an extra zero.',
    'real zero_inflated(int y, real count_log_p, real log_odds) {',
    '  real counted = log1m_inv_logit(log_odds) + count_log_p;',
    '  return y == 0 ? log_sum_exp(log_inv_logit(log_odds), counted) : counted;',
    '}',
  ],
  around: (counted: string) => `zero_inflated(y[m], ${counted}, zi_log_odds[m])`,
};

export const ZI_POISSON = {
  core: 'zi_poisson',
  hmsc: ['zi_poisson'],
  jsdm: { name: 'zi_poisson', stan: { ...POISSON.jsdm.stan, ...STAN_EXTRA_ZEROS } },
  response: 'count',
  parameters: [ZI],
  words: 'zero-inflated Poisson with a log link',
  ifOverdispersed: 'zi_neg_binomial',
} as const satisfies FamilyRecord;

export const ZI_NEG_BINOMIAL = {
  core: 'zi_neg_binomial',
  hmsc: ['zi_neg_binomial'],
  jsdm: { name: 'zi_neg_binomial', stan: { ...NEG_BINOMIAL.jsdm.stan, ...STAN_EXTRA_ZEROS } },
  response: 'count',
  parameters: [KAPPA, ZI],
  words: 'zero-inflated negative binomial with a log link',
} as const satisfies FamilyRecord;
