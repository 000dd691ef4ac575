// The list of families, in the order in which messages name them.
import { BETA } from './beta';
import { BETA_BINOMIAL } from './beta-binomial';
import { BERNOULLI, BINOMIAL } from './binomial';
import { GAMMA } from './gamma';
import { HURDLE_BETA, HURDLE_GAMMA, HURDLE_LOGNORMAL, HURDLE_NEG_BINOMIAL, HURDLE_POISSON } from './hurdle';
import { LOGNORMAL } from './lognormal';
import { LOGNORMAL_POISSON } from './lognormal-poisson';
import { NEG_BINOMIAL } from './negative-binomial';
import { GAUSSIAN, NORMAL } from './normal';
import { OCCUPANCY } from './occupancy';
import { ORDERED_BETA } from './ordered-beta';
import { ORDINAL } from './ordinal';
import type { Parameter } from './parameters';
import { POISSON } from './poisson';
import { PROBIT } from './probit';
import type { FamilyRecord } from './record';
import { TWEEDIE } from './tweedie';
import { ZI_NEG_BINOMIAL, ZI_POISSON } from './zero-inflated';

export const RECORDS = [
  NORMAL,
  PROBIT,
  LOGNORMAL_POISSON,
  GAUSSIAN,
  BERNOULLI,
  BINOMIAL,
  POISSON,
  NEG_BINOMIAL,
  ZI_POISSON,
  ZI_NEG_BINOMIAL,
  BETA_BINOMIAL,
  ORDINAL,
  BETA,
  ORDERED_BETA,
  GAMMA,
  LOGNORMAL,
  TWEEDIE,
  HURDLE_GAMMA,
  HURDLE_LOGNORMAL,
  HURDLE_BETA,
  HURDLE_POISSON,
  HURDLE_NEG_BINOMIAL,
  OCCUPANCY,
] as const;

type Listed = (typeof RECORDS)[number];

/** A record whose names have their exact types. */
export interface Family extends FamilyRecord {
  readonly core: FamilyName;
  readonly parameters: readonly FamilyParameter[];
}
export type FamilyName = Listed['core'];
export type JsdmFamily = Extract<Listed, { jsdm: object }>['jsdm']['name'];
export type FamilyParameter = Parameter & Listed['parameters'][number];
export type JsdmParameter = Extract<Listed, { jsdm: object }>['parameters'][number];
export type PooledParameter = Extract<FamilyParameter, { pooled: object }>;
