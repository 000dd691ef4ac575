// Successes by the logit link, in one trial or many.
import { type FamilyRecord, STAN_COUNT } from './record';

export const BERNOULLI = {
  core: 'binomial',
  usesTrials: false,
  hmsc: ['bernoulli'],
  jsdm: {
    name: 'bernoulli',
    stan: { cellType: 'int<lower=0, upper=1>', density: 'bernoulli_logit', inputs: ['mu'] },
  },
  response: 'binary',
  parameters: [],
  words: 'Bernoulli with a logit link',
} as const satisfies FamilyRecord;

export const BINOMIAL = {
  core: 'binomial',
  usesTrials: true,
  hmsc: ['binomial'],
  jsdm: {
    name: 'binomial',
    stan: { cellType: STAN_COUNT, density: 'binomial_logit', inputs: ['trials', 'mu'] },
  },
  response: 'successes',
  parameters: [],
  words: 'binomial with a logit link',
  ifOverdispersed: 'beta_binomial',
} as const satisfies FamilyRecord;
