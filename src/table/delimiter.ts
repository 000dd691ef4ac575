// Works out a text table's delimiter and decimal mark from its first rows.
import { InputError } from '../support/errors';
import { quote } from '../text';
import { type Pausable, repeat } from '../work/turns';
import { AMBIGUOUS_NUMBER, type NumberStyle, type Row } from './cell';

// On a tie the earlier wins: commas also serve as decimal marks, and the others hardly turn up by chance.
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_LINES = 200;

/** How many lines have the delimiter, plus how many of those agree on how often. 0 if too few have it. */
function score(lines: readonly string[], delimiter: string): number {
  const counts = lines.map((line) => line.split(delimiter).length).filter((count) => count > 1);
  const tally = new Map<number, number>();
  for (const count of counts) tally.set(count, (tally.get(count) ?? 0) + 1);
  const isInBody = lines.at(-1)?.includes(delimiter) || 2 * counts.length > lines.length;
  return isInBody && 4 * counts.length >= lines.length ? counts.length + Math.max(...tally.values()) : 0;
}

/** A space stands for any run of spaces, as R's write.table and aligned text have them. */
export function detectDelimiter(sample: string, path: string): string {
  const lines = sample
    .replace(/"[^"]*"/g, '"')
    .split(/\r\n?|\n/, 10 * SAMPLE_LINES)
    .filter((line) => line.trim() !== '')
    .slice(0, SAMPLE_LINES);
  const scores = DELIMITERS.map((delimiter) => score(lines, delimiter));
  // A tab after each comma is padding.
  if (lines.every((line) => !/(?:^|[^,;\t])\t(?![,;\t]|$)/.test(line))) scores[0] = Math.min(scores[0], 1);
  const best = Math.max(...scores);
  if (best > 0) return DELIMITERS[scores.indexOf(best)];
  const maySplitAtSpaces = !/\.[ct]sv$/i.test(path) || lines.some((line) => /" +["\d-]|\d +[\d-]/.test(line));
  return maySplitAtSpaces && score(lines, ' ') > 0 ? ' ' : ',';
}

/** The decimal mark that most cells use. Thousands separators are no evidence, and no mark is ever guessed from them. */
export function* detectDecimal(
  rows: readonly Row[],
  delimiter: string | undefined,
  source: string,
): Pausable<NumberStyle> {
  const votes = { '.': 0, ',': 0 };
  const doubts = new Map<string, [string, number]>();
  yield* repeat(rows.length, 64 * (rows.at(-1)?.cells.length ?? 0), (row) => {
    const { cells, line } = rows[row];
    for (const cell of cells) {
      const mark =
        typeof cell === 'string' &&
        /^[-+\u2212]?[\d\s'.,]{0,30}([.,])\d+(?:e[-+]?\d+)?$/i.exec(cell.trim())?.[1];
      if (mark !== '.' && mark !== ',') continue;
      const text = String(cell).trim();
      if (text.indexOf(mark) !== text.lastIndexOf(mark)) continue;
      if (!AMBIGUOUS_NUMBER.test(text)) votes[mark]++;
      else if (!doubts.has(mark)) doubts.set(mark, [text, line]);
    }
  });
  if (votes['.'] + votes[','] > 0) return { decimal: votes[','] > votes['.'] ? ',' : '.', isStated: false };
  const usual = delimiter === ';' ? ',' : '.';
  const doubt = doubts.get(usual === '.' ? ',' : '.');
  if (!doubt || delimiter === undefined || delimiter === ',') return { decimal: usual, isStated: false };
  throw new InputError(
    `${source}, line ${doubt[1]}: ${quote(doubt[0])} may be a fraction or a number of thousands. ` +
      'Set the option "decimal" to "." or ",".',
  );
}
