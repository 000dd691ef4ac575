// Presence by a probit link with a linear predictor of its own, and then an amount above 0.
import { BETA } from './beta';
import { GAMMA } from './gamma';
import { LOGNORMAL } from './lognormal';
import { NEG_BINOMIAL } from './negative-binomial';
import type { FamilyRecord } from './record';

const words = (amounts: string) => `in two parts: presence with a probit link, and amounts ${amounts}`;

export const HURDLE_GAMMA = {
  core: 'hurdle_gamma',
  hmsc: ['hurdle_gamma'],
  response: 'amount',
  parameters: GAMMA.parameters,
  secondPart: 'presence',
  words: words(GAMMA.words),
} as const satisfies FamilyRecord;

export const HURDLE_LOGNORMAL = {
  core: 'hurdle_lognormal',
  hmsc: ['hurdle_lognormal'],
  response: 'amount',
  parameters: LOGNORMAL.parameters,
  secondPart: 'presence',
  words: words(LOGNORMAL.words),
} as const satisfies FamilyRecord;

export const HURDLE_BETA = {
  core: 'hurdle_beta',
  hmsc: ['hurdle_beta'],
  response: 'partialCover',
  parameters: BETA.parameters,
  secondPart: 'presence',
  words: words(BETA.words),
} as const satisfies FamilyRecord;

export const HURDLE_POISSON = {
  core: 'hurdle_poisson',
  hmsc: ['hurdle_poisson'],
  response: 'count',
  parameters: [],
  secondPart: 'presence',
  words: words('zero-truncated Poisson with a log link'),
  ifOverdispersed: 'hurdle_neg_binomial',
} as const satisfies FamilyRecord;

export const HURDLE_NEG_BINOMIAL = {
  core: 'hurdle_neg_binomial',
  hmsc: ['hurdle_neg_binomial'],
  response: 'count',
  parameters: NEG_BINOMIAL.parameters,
  secondPart: 'presence',
  words: words('zero-truncated negative binomial with a log link'),
} as const satisfies FamilyRecord;
