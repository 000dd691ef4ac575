// Cover from 0 to 1, with a probability at each end.
import { type Parameter, PHI } from './parameters';
import type { FamilyRecord } from './record';

const unused = 'no species is ordered_beta';

const CUT_ZERO = {
  name: 'cutZero',
  key: 'cutZero',
  drawName: 'cutZero',
  range: 'real',
  prior: 'normal(0,5)',
  words: { unused, prior: "The prior of ordered_beta's cut point between absence and presence." },
} as const satisfies Parameter;

const CUT_SPAN = {
  name: 'cutSpan',
  key: 'cutSpan',
  drawName: 'cutSpan',
  range: 'positive',
  prior: 'lognormal(2,1)',
  words: { unused, prior: 'The prior of the distance from cutZero to the cut point of full cover.' },
} as const satisfies Parameter;

export const ORDERED_BETA = {
  core: 'ordered_beta',
  hmsc: ['ordered_beta'],
  response: 'cover',
  parameters: [PHI, CUT_ZERO, CUT_SPAN],
  words: 'ordered beta with a logit link',
} as const satisfies FamilyRecord;
