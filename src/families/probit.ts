// Presence by the probit link.
import { SIGMA } from './parameters';
import type { FamilyRecord } from './record';

export const PROBIT = {
  core: 'probit',
  hmsc: ['probit'],
  response: 'binary',
  parameters: [SIGMA],
  words: 'Bernoulli with a probit link',
} as const satisfies FamilyRecord;
