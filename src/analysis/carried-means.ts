// Flags a posterior mean of counts or amounts that rests on very few of its draws.
import { responseOf } from '../families';
import { columnOf, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { rounded } from '../output/text';
import { listNames } from '../text';
import { type Pausable, repeat } from '../work/turns';

/** Among fewer, any draw is a large share of the sum. */
const FEWEST_DRAWS = 20;
/** One draw's share of the sum. The lesser counts only where the mean is also far above every recorded count. */
const [LARGE_SHARE, LESSER_SHARE] = [0.5, 0.1];
const FAR_ABOVE = 10;

/** [site, column] */
interface Summaries {
  readonly width: number;
  readonly mean: ArrayLike<number>;
  readonly quantiles: readonly ArrayLike<number>[];
}

/** Whether a prediction shows the mean of something without an upper bound. */
export function isMeanOfResponses(form: { type?: string; class?: unknown; median?: boolean }): boolean {
  return form.type !== 'linear' && form.type !== 'presence' && form.class === undefined && !form.median;
}

export class CarriedMeans {
  readonly #definition: ModelDefinition;
  readonly #draws: number;
  readonly #counted: readonly number[];
  readonly #mostRecorded: number[] = [];
  /** By species, the largest such mean. */
  readonly #worst = new Map<number, number>();

  /** `shown` are the species that matter. */
  constructor(definition: ModelDefinition, draws: number, shown?: readonly number[]) {
    const { species } = definition.spec;
    this.#definition = definition;
    this.#draws = draws;
    this.#counted =
      draws < FEWEST_DRAWS
        ? []
        : [...species.keys()].filter(
            (j) => responseOf(species[j]).hasLogLink && shown?.includes(j) !== false,
          );
  }

  /** Put these last among the probabilities of a prediction whose first kind is expected values or responses. */
  get probabilities(): number[] {
    return this.#counted.length > 0 ? [1] : [];
  }

  *add({ mean, quantiles, width }: Summaries): Pausable<void> {
    if (this.#counted.length === 0) return;
    const largest = quantiles[quantiles.length - 1];
    yield* repeat(mean.length / width, 4 * this.#counted.length, (site) => {
      for (const j of this.#counted) {
        const at = site * width + j;
        if (mean[at] > (this.#worst.get(j) ?? 1) && this.#isCarried(j, mean[at], largest[at]))
          this.#worst.set(j, mean[at]);
      }
    });
  }

  get warnings(): string[] {
    if (this.#worst.size === 0) return [];
    const worst = [...this.#worst].sort(([j, a], [k, b]) => b - a || j - k);
    const names = listNames(worst.map(([j]) => this.#definition.species[j]));
    return [
      `The mean of ${names} is carried off by a few draws, to as much as ${rounded(worst[0][1])}. ` +
        'Use the median in its place, with the option median.',
    ];
  }

  #isCarried(j: number, mean: number, largest: number): boolean {
    const share = largest / (this.#draws * mean);
    if (!(share <= LARGE_SHARE)) return true;
    if (share <= LESSER_SHARE) return false;
    const { responses } = this.#definition.spec;
    if (responses.values.length === 0) return false;
    return mean > FAR_ABOVE * (this.#mostRecorded[j] ??= moments(columnOf(responses, j)).max);
  }
}
