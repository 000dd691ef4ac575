// Counts with mean μ and variance μ + μ²/kappa.
import { KAPPA } from './parameters';
import { type FamilyRecord, STAN_COUNT } from './record';

export const NEG_BINOMIAL = {
  core: 'neg_binomial',
  hmsc: ['neg_binomial'],
  jsdm: {
    name: 'neg_binomial',
    stan: { cellType: STAN_COUNT, density: 'neg_binomial_2_log', inputs: ['mu', 'dispersion'] },
  },
  response: 'count',
  parameters: [KAPPA],
  words: 'negative binomial with a log link',
  ifExcessZeros: 'zi_neg_binomial or hurdle_neg_binomial',
} as const satisfies FamilyRecord;
