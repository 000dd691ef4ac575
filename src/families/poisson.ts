// Poisson counts with no further noise.
import { type FamilyRecord, STAN_COUNT } from './record';

export const POISSON = {
  core: 'poisson',
  hmsc: ['exact poisson'],
  jsdm: { name: 'poisson', stan: { cellType: STAN_COUNT, density: 'poisson_log', inputs: ['mu'] } },
  response: 'count',
  parameters: [],
  words: 'Poisson with a log link',
  ifOverdispersed: 'neg_binomial',
  ifExcessZeros: 'zi_poisson or hurdle_poisson',
} as const satisfies FamilyRecord;
