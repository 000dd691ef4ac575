// Amounts above 0, whose sd is in proportion to their mean.
import { DISPERSION, type Parameter } from './parameters';
import type { FamilyRecord } from './record';

export const SHAPE = {
  ...DISPERSION,
  name: 'shape',
  prior: 'lognormal(0,2)',
  // A level's factors can stand in for the family's own noise, so the tail of large shapes is kept short.
  pooled: { prior: 'gamma(3, 3)', scale: 'lognormal(0.5, 1)', help: 'Pools shape in the same way.' },
  words: { unused: 'no species has a gamma family', prior: "The prior of a gamma family's shape." },
} as const satisfies Parameter;

export const GAMMA = {
  core: 'gamma',
  hmsc: ['gamma'],
  response: 'positive',
  parameters: [SHAPE],
  words: 'gamma with a log link',
} as const satisfies FamilyRecord;
