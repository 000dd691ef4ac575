// What R's write.csv leaves in a file: quotation marks that tell a factor from numbers, and the points of sf.
import { parse } from 'csv-parse/sync';
import type { Row } from './cell';

const SAMPLE_CHARACTERS = 1 << 12;
const FEWEST_ROWS = 2;
const WHOLE_SAMPLE_LIMIT = 1 << 16;

/** The positions of the cells that hold quoted numbers in each of the first rows, while others hold bare ones. */
export function findQuotedNumbers(start: string, delimiter: string): Set<number> {
  const lines = start
    .slice(0, WHOLE_SAMPLE_LIMIT)
    .split(/\r\n?|\n/, 200)
    .slice(1, -1);
  let length = 0;
  const sample = lines
    .filter((line, at) => (length += line.length) < SAMPLE_CHARACTERS || at < FEWEST_ROWS)
    .join('\n');
  const [quoted, bare] = [new Set<number>(), new Set<number>()];
  if (!/"-?[\d.]+"/.test(sample)) return quoted;
  try {
    parse(sample, {
      delimiter,
      relax_quotes: true,
      relax_column_count: true,
      cast(text, { index, quoting }) {
        // A decimal comma needs its quotation marks, and so is no sign of anything.
        if (/^-?\d[\d.,]*$/.test(text) && !text.includes(delimiter)) (quoting ? quoted : bare).add(index);
        return text;
      },
    });
  } catch {
    // The sample may end within a cell. Real faults are reported when the whole file is read.
  }
  return new Set(bare.size > 0 ? [...quoted].filter((index) => !bare.has(index)) : []);
}

/** Joins the cells of `c(5.6, 61.9)`, which is how a column of geometry comes out, with no quotation marks. */
export function joinGeometry(cells: string[]): Row['cells'] {
  const opens = (cell: string): boolean => /^(?:c|list)\(/.test(cell);
  const depthOf = (cell: string): number => cell.split('(').length - cell.split(')').length;
  const joined: string[] = [];
  let depth = 0;
  for (const cell of cells) {
    const isInside = depth > 0;
    if (isInside || opens(cell)) depth += depthOf(cell);
    if (isInside) joined[joined.length - 1] += `, ${cell}`;
    else joined.push(cell);
  }
  return depth === 0 ? joined : cells;
}
