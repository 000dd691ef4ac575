// Finds the same name in two places although R, Newick or an operating system has respelt it.
import { InputError } from '../support/errors';
import { listNames, quote } from './quote';
import { nearest } from './suggest';

/** Equal for names that differ only in Unicode form, letter case, or space against underscore or dot. */
export function nameKey(name: string): string {
  return name
    .normalize('NFKC')
    .toUpperCase()
    .toLowerCase()
    .replace(/[\s_.]+/g, ' ')
    .trim();
}

/** The positions of the names that share each key. */
export function groupBy(names: readonly string[], key: (name: string) => string): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  names.forEach((name, index) => {
    const group = groups.get(key(name));
    if (group) group.push(index);
    else groups.set(key(name), [index]);
  });
  return groups;
}

/** Looks names up in constant time: by their exact spelling if that is there, and loosely otherwise. */
export class NameIndex {
  private readonly exact: Map<string, number[]>;
  private loose?: Map<string, number[]>;

  constructor(readonly names: readonly string[]) {
    this.exact = groupBy(names, (name) => name);
  }

  /** The position of `name`, or -1. Several candidates are an error that speaks of `availableIn`. */
  find(name: string, availableIn: string): number {
    const found = this.exact.get(name) ?? (this.loose ??= groupBy(this.names, nameKey)).get(nameKey(name));
    if (!found) return -1;
    if (found.length === 1) return found[0];
    const candidates = listNames(found.map((index) => this.names[index]));
    throw new InputError(
      `${quote(name)} is ambiguous: ${availableIn} has ${candidates}. Remove or rename all but one of these.`,
    );
  }
}

export function findName(name: string, available: readonly string[], availableIn = 'the table'): number {
  return new NameIndex(available).find(name, availableIn);
}

export interface NameMatch {
  /** For each wanted name, its position among the available ones. */
  readonly indices: Int32Array;
  /** Reports the names that were matched in spite of their spelling. */
  readonly notes: string[];
}

interface MatchContext {
  /** What the names are of, such as `species`. */
  readonly what: string;
  readonly wantedIn: string;
  readonly availableIn: string;
}

const EXAMPLES = 5;

/** Finds every wanted name among the available ones, which may be more. */
export function matchNames(
  wanted: readonly string[],
  available: readonly string[],
  context: MatchContext,
): NameMatch {
  const { what, wantedIn, availableIn } = context;
  const index = new NameIndex(available);
  const indices = Int32Array.from(wanted, (name) => index.find(name, availableIn));
  const claims = new Map<number, string>();
  wanted.forEach((name, position) => {
    const found = indices[position];
    const rival = claims.get(found);
    if (rival !== undefined && rival !== name) {
      throw new InputError(
        `${quote(available[found])} of ${availableIn} is ambiguous: it matches both ${quote(rival)} and ` +
          `${quote(name)} of ${wantedIn}. Spell each ${what} the same way in both.`,
      );
    }
    if (found >= 0) claims.set(found, name);
  });

  const missing = [...new Set(wanted.filter((_, position) => indices[position] < 0))];
  if (missing.length > 0) {
    const unclaimed = available.filter((_, position) => !claims.has(position));
    throw missingNames(missing, unclaimed, context);
  }

  const respelt = [...claims].filter(([found, name]) => available[found] !== name);
  if (respelt.length === 0) return { indices, notes: [] };
  const examples = respelt.slice(0, EXAMPLES).map(([at, name]) => `${quote(name)} = ${quote(available[at])}`);
  const note =
    `Matched ${respelt.length} ${what} name${respelt.length > 1 ? 's' : ''} of ${wantedIn} to ${availableIn} ` +
    `in spite of letter case, Unicode form, or space against underscore or dot: ${examples.join(', ')}` +
    (respelt.length > EXAMPLES ? ' and more.' : '.');
  return { indices, notes: [note] };
}

function missingNames(missing: string[], unclaimed: string[], context: MatchContext): InputError {
  const { what, wantedIn, availableIn } = context;
  const hints = missing.slice(0, EXAMPLES).flatMap((name) => {
    const near = nearest(name, unclaimed);
    if (near === undefined) return [];
    return missing.length === 1 ? quote(near) : `${quote(near)} for ${quote(name)}`;
  });
  const others = unclaimed.length > 0 ? ` Left unmatched there: ${listNames(unclaimed, 3)}.` : '';
  return new InputError(
    `${availableIn} lacks the ${what} name${missing.length > 1 ? 's' : ''} ${listNames(missing)} of ${wantedIn}.` +
      (hints.length > 0 ? ` Did you mean ${hints.join(', ')}?` : others) +
      ' Add what is missing, or spell the names alike.',
  );
}
