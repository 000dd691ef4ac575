// Tells a mistyped name of a unit from the next in a series, such as plot11 after plot10.
import { distance } from 'fastest-levenshtein';
import { groupBy } from '../../text';

/** Shorter names are often one letter apart by design. */
const FEWEST_LETTERS = 4;
const LONGEST_COMPARED = 100;
/** Beyond this the search ends, so that a map of many new units is not held up. */
const MOST_COMPARISONS = 20_000;

/** Without letters, as in a date or a pair of coordinates, signs and points matter too. */
function numbersIn(name: string): string {
  const pattern = /\p{L}/u.test(name) ? /\d+/g : /-?\d+(\.\d*[1-9])?(\.?0+)?/g;
  const plain = (digits: string) => digits.replace(/^(-?)0+\B/, '$1').replace(/\.0+$/, '');
  return (name.match(pattern) ?? []).map(plain).join();
}

const lettersIn = (name: string): string => name.normalize('NFKD').toLowerCase().replace(/\P{L}/gu, '');

function isOneSlip(first: string, second: string): boolean {
  const longer = Math.max(first.length, second.length);
  if (longer < FEWEST_LETTERS || longer > LONGEST_COMPARED) return false;
  if (distance(first, second) === 1) return true;
  const at = first.split('').findIndex((letter, k) => letter !== second[k]);
  return at >= 0 && first.slice(0, at) + first[at + 1] + first[at] + first.slice(at + 2) === second;
}

export class NearMisses {
  readonly #names: readonly string[];
  readonly #letters: string[] = [];
  #byNumbers: Map<string, number[]> | undefined;
  #comparisons = 0;

  constructor(names: readonly string[]) {
    this.#names = names;
  }

  /** The name with the same numbers, and the same letters but for accents or one slip, if there is just one. */
  of(label: string): string | undefined {
    if (this.#comparisons > MOST_COMPARISONS) return undefined;
    const rivals = (this.#byNumbers ??= groupBy(this.#names, numbersIn)).get(numbersIn(label)) ?? [];
    this.#comparisons += 1 + rivals.length;
    const lettersOf = (unit: number) => (this.#letters[unit] ??= lettersIn(this.#names[unit]));
    const nearTo = (letters: string) => rivals.filter((unit) => isOneSlip(letters, lettersOf(unit)));
    const letters = lettersIn(label);
    const same = rivals.find((unit) => lettersOf(unit) === letters);
    if (same !== undefined) return this.#names[same];
    const near = nearTo(letters);
    // Where the names are themselves one letter apart, as plotA and plotB are, so is the next.
    return near.length === 1 && nearTo(lettersOf(near[0])).length === 0 ? this.#names[near[0]] : undefined;
  }
}
