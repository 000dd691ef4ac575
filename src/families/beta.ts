// Proportions that are never 0 or 1.
import { PHI } from './parameters';
import type { FamilyRecord } from './record';

export const BETA = {
  core: 'beta',
  hmsc: ['beta'],
  response: 'proportion',
  parameters: [PHI],
  words: 'beta with a logit link',
} as const satisfies FamilyRecord;
