import { distance } from 'fastest-levenshtein';
import { quote } from './quote';

// Edit distance is quadratic, and no one mistypes a name this long.
const LONGEST_COMPARED = 200;

const sortLetters = (text: string): string => Array.from(text).sort().join('');

/** The candidate that `name` is most likely a slip for, if any is close. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_COMPARED) return undefined;
  const wanted = name.toLowerCase();
  let best: string | undefined;
  // Any one letter is one edit from any other.
  let fewestEdits = (name.length === 1 ? 0 : Math.max(1, Math.floor(name.length / 3))) + 0.5;
  for (const candidate of candidates) {
    if (candidate.length > LONGEST_COMPARED) continue;
    const lower = candidate.toLowerCase();
    let edits = distance(wanted, lower);
    // Two swapped letters are one slip, and an abbreviation is about as likely.
    if (edits === 2 && sortLetters(wanted) === sortLetters(lower)) edits = 1;
    if (wanted.length >= 3 && lower.startsWith(wanted)) edits = Math.min(edits, 1.25);
    if (edits < fewestEdits) [best, fewestEdits] = [candidate, edits];
  }
  return best;
}

/** ` Did you mean "x"?`, to append to a message, or nothing. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const best = nearest(name, candidates);
  return best === undefined ? '' : ` Did you mean ${quote(best)}?`;
}
