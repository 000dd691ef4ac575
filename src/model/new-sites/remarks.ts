import { Findings } from '../../output/findings';

const EXAMPLES = 3;

export interface Tally {
  count: number;
  readonly examples: string[];
  isWarning: boolean;
  readonly words: (count: number, examples: string) => string;
}

/** Findings that count sites or units, and so must add up over the blocks of a prediction. */
export class Remarks extends Findings {
  readonly #tallies = new Map<string, Tally>();

  /** Counts one more case of the remark `key`, which is a warning as soon as one case is. */
  count(key: string, isWarning: boolean, example: () => string, words: Tally['words']): void {
    const tally = this.#tallies.get(key) ?? { count: 0, examples: [], isWarning, words };
    this.#tallies.set(key, tally);
    // The cases that make it a warning are the ones to show.
    if (isWarning && !tally.isWarning) [tally.isWarning, tally.examples.length] = [true, 0];
    tally.count++;
    if (isWarning !== tally.isWarning || tally.examples.length === EXAMPLES) return;
    const text = example();
    if (!tally.examples.includes(text)) tally.examples.push(text);
  }

  #tallied(isWarning: boolean): string[] {
    return [...this.#tallies.values()]
      .filter((tally) => tally.isWarning === isWarning)
      .map(({ count, examples, words }) =>
        words(count, examples.join(', ') + (examples.length === EXAMPLES && count > EXAMPLES ? ' …' : '')),
      );
  }

  override get notes(): string[] {
    return [...super.notes, ...this.#tallied(false)];
  }

  override get warnings(): string[] {
    return [...super.warnings, ...this.#tallied(true)];
  }
}
