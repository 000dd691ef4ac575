// Amounts whose logarithm is normal.
import { DISPERSION, type Parameter } from './parameters';
import type { FamilyRecord } from './record';

export const SDLOG = {
  ...DISPERSION,
  name: 'sdlog',
  prior: 'lognormal(0,1)',
  pooled: {
    prior: 'inv_gamma(10, 10)',
    scale: 'lognormal(-0.25, 0.5)',
    help: 'Pools sdlog in the same way.',
  },
  words: {
    unused: 'no species has a lognormal family',
    prior: 'The prior of the sd of log Y in a lognormal family.',
  },
} as const satisfies Parameter;

export const LOGNORMAL = {
  core: 'lognormal',
  hmsc: ['lognormal'],
  response: 'positive',
  parameters: [SDLOG],
  words: 'lognormal',
} as const satisfies FamilyRecord;
