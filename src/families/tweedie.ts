// Amounts of 0 or above, with variance phi · mean^power.
import { type Parameter, PHI } from './parameters';
import type { FamilyRecord } from './record';

const POWER = {
  name: 'power',
  key: 'power',
  drawName: 'power',
  range: 'oneToTwo',
  extent: 'shared',
  // At a power of 1, rounded amounts have an infinite density.
  prior: 'uniform(1.05,1.95)',
  words: {
    unused: 'no species is tweedie',
    prior: "The prior of the Tweedie's power, which all species share.",
  },
} as const satisfies Parameter;

export const TWEEDIE = {
  core: 'tweedie',
  hmsc: ['tweedie'],
  response: 'amount',
  parameters: [PHI, POWER],
  words: 'Tweedie with a log link and a power shared by all species',
} as const satisfies FamilyRecord;
