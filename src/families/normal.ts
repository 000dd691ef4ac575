// Normal responses. hmsc() states their spread as a variance, and jsdm() as an sd.
import { SIGMA } from './parameters';
import type { FamilyRecord } from './record';

export const NORMAL = {
  core: 'normal',
  hmsc: ['normal'],
  response: 'continuous',
  parameters: [SIGMA],
  words: 'normal',
  ifExcessZeros: 'tweedie or hurdle_gamma for amounts, or ordered_beta for cover',
} as const satisfies FamilyRecord;

export const GAUSSIAN = {
  core: 'gaussian',
  hmsc: [],
  jsdm: { name: 'gaussian', stan: { cellType: 'real', density: 'normal', inputs: ['mu', 'dispersion'] } },
  response: 'continuous',
  parameters: [SIGMA],
  words: 'normal',
} as const satisfies FamilyRecord;
