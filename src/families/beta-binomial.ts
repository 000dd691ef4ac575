// Successes in many trials, which vary more than a binomial allows.
import { PHI } from './parameters';
import type { FamilyRecord } from './record';

export const BETA_BINOMIAL = {
  core: 'beta_binomial',
  usesTrials: true,
  hmsc: ['beta_binomial'],
  response: 'successes',
  parameters: [PHI],
  words: 'beta-binomial with a logit link',
} as const satisfies FamilyRecord;
