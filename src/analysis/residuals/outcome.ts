// What one test of the residuals finds, before it is judged beside the others.
import type { ResidualTest } from '../results';

export interface Outcome extends Omit<ResidualTest, 'failed' | 'isNegligible' | 'species'> {
  /** Whether the departure is large enough to matter. A large survey shows the smallest ones. */
  readonly matters: boolean;
  /** By species, how many standard deviations it departs in the direction of the finding. */
  readonly departures: Float64Array;
}
