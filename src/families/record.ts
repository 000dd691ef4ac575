// What a family says of itself. Its density is in the file of cpp/families that has the same name.
import type { NoiseDefaults, Parameter } from './parameters';
import type { ResponseKind } from './responses';

/** A second linear predictor: of a hurdle's presences, or of detection in each visit. */
export type PartName = 'presence' | 'detection';

export interface StanFamily {
  readonly cellType: string;
  readonly density: string;
  /** Variables that hold a value for each observed cell. */
  readonly inputs: readonly string[];
  /** For a family that Stan lacks: its functions, and the log density of cell m given that of `density`. */
  readonly functions?: readonly string[];
  readonly around?: (logDensity: string) => string;
}

export interface FamilyRecord {
  readonly core: string;
  /** Tells apart two records with one `core`. */
  readonly usesTrials?: boolean;
  /** Its names in hmsc() and community(). */
  readonly hmsc: readonly string[];
  /** Its name in jsdm(), which also writes it in Stan. */
  readonly jsdm?: { readonly name: string; readonly stan: StanFamily };
  readonly response: ResponseKind;
  readonly secondPart?: PartName;
  /** In the order of the core's list. */
  readonly parameters: readonly Parameter[];
  /** Where Hmsc has other defaults for its sigma. */
  readonly noise?: NoiseDefaults;
  /** For the methods paragraph, which says "Responses were …". */
  readonly words: string;
  readonly wordsIfFixed?: string;
  /** The family to suggest where counts vary more than this one allows. */
  readonly ifOverdispersed?: string;
  /** The same where the data have more zeros than it allows. */
  readonly ifExcessZeros?: string;
}

export const STAN_COUNT = 'int<lower=0>';
