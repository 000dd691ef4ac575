// Ordered classes, with cut points that all species share.
import type { Parameter } from './parameters';
import type { FamilyRecord } from './record';

const CUT_STEPS = {
  name: 'cutSteps',
  key: 'cutSteps',
  drawName: 'cuts',
  range: 'positive',
  extent: 'vector',
  prior: 'exponential(0.5)',
  words: {
    unused: 'no species is ordinal',
    prior: 'The prior of each step from one ordinal cut point to the next.',
  },
} as const satisfies Parameter;

export const ORDINAL = {
  core: 'ordinal',
  hmsc: ['ordinal'],
  response: 'class',
  parameters: [CUT_STEPS],
  words: 'ordinal with a cumulative probit link and cut points shared by all species',
} as const satisfies FamilyRecord;
