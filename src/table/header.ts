// Finds the header among a file's first rows, and lines the other rows up under it.
import { InputError } from '../support/errors';
import { quote } from '../text';
import type { Pausable } from '../work/turns';
import {
  type Cell,
  cellText,
  isFilled,
  type NumberStyle,
  parseNumber,
  type Row,
  USUAL_MISSING,
} from './cell';
import type { ReadTableOptions } from './options';
import { isNamingHeader } from './row-names';
import { checkSize } from './size';
import { defaultColumnNames, type Heading } from './table-builder';

export interface Layout extends Heading {
  readonly source: string;
  /** For each name, the position of its cell in a row. */
  readonly positions: readonly number[];
  /** How many rows of the sample come before the data. */
  readonly rowsAbove: number;
  readonly notes: string[];
}

const MOST_TITLES = 30;

const countFilled = (row: Row): number => row.cells.filter(isFilled).length;
const extent = (row: Row): number => row.cells.findLastIndex(isFilled) + 1;

const toNumber = (cell: Cell | undefined, style: NumberStyle): number =>
  typeof cell === 'number' ? cell : parseNumber(cellText(cell), style);

// A plain "no" is more often an answer than short for "number".
const startsAsHeader = ({ cells }: Row): boolean =>
  isNamingHeader(cellText(cells[0])) && !/^no$/i.test(cellText(cells[0]));

/** Whether a row is all words, and either starts as headers do or stands above numbers. */
function looksLikeHeader(row: Row, below: Row | undefined, style: NumberStyle): boolean {
  const isNumber = (cell: Cell | undefined): boolean => !Number.isNaN(toNumber(cell, style));
  if (!below || row.cells.some(isNumber)) return false;
  const isWord = (cell: Cell): boolean => isFilled(cell) && !USUAL_MISSING.includes(cellText(cell));
  return startsAsHeader(row) || row.cells.some((cell, at) => isWord(cell) && isNumber(below.cells[at]));
}

function* countTitleRows(rows: readonly Row[], style: NumberStyle): Pausable<number> {
  const counts: number[] = [];
  for (const row of rows) {
    counts.push(countFilled(row));
    yield;
  }
  const fullest = counts.reduce((most, count) => Math.max(most, count), 0);
  const isTitle = (row: Row, index: number): boolean => {
    const next = rows.at(index + 1);
    const filled = counts[index];
    if (!next) return false;
    if (2 * filled <= fullest && fullest - filled >= 2) return true;
    // R leaves out the first cell of the header, which then is one short but has no empty cell at its end.
    if (filled === 1 && fullest === 2 && isFilled(row.cells[0]) && row.cells.length > 1) return true;
    if (filled < fullest && cellText(row.cells[0]).startsWith('#')) return true;
    const standsApart = next.line > row.line + 1 || (filled < counts[index + 1] && isFilled(row.cells[0]));
    return standsApart && looksLikeHeader(next, rows.at(index + 2), style);
  };
  const titles = rows.findIndex((row, index) => !isTitle(row, index));
  if (counts[titles] === fullest && looksLikeHeader(rows[titles], rows.at(titles + 1), style)) return titles;
  // Above a narrow table, titles are as wide as the rows. Then only an empty line and the header's words tell.
  const afterGap = rows.findIndex((row, index) => index > titles && row.line > rows[index - 1].line + 1);
  const isHeader =
    afterGap > 0 &&
    afterGap < MOST_TITLES &&
    counts[afterGap] >= counts[titles] &&
    isFilled(rows[afterGap].cells[0]);
  return isHeader &&
    startsAsHeader(rows[afterGap]) &&
    looksLikeHeader(rows[afterGap], rows.at(afterGap + 1), style)
    ? afterGap
    : titles;
}

/** Species may have numbers for names, but not fractions, nor the same number twice. */
function looksLikeData(row: Row, style: NumberStyle): boolean {
  const filled = row.cells.filter(isFilled);
  const numbers = filled.map((cell) => toNumber(cell, style)).filter((value) => !Number.isNaN(value));
  if (numbers.length === 0 || startsAsHeader(row)) return false;
  const isIrregular = new Set(numbers).size < numbers.length || !numbers.every(Number.isInteger);
  return isIrregular || numbers.length === filled.length;
}

/** `sample` holds the first rows that are not empty. */
export function* findLayout(
  sample: readonly Row[],
  { source, unit }: Pick<Layout, 'source' | 'unit'>,
  style: NumberStyle,
  options: ReadTableOptions,
): Pausable<Layout> {
  if (sample.length === 0) throw new InputError(`${source} is empty.`);
  const titles =
    options.skip === undefined && options.header !== false ? yield* countTitleRows(sample, style) : 0;
  const top = sample[titles];
  checkSize(source, 1, extent(top));
  if (options.header === false) {
    const names = defaultColumnNames(sample.reduce((most, row) => Math.max(most, extent(row)), 0));
    return {
      source,
      unit,
      names,
      positions: [...names.keys()],
      hasColumnNames: false,
      rowsAbove: 0,
      notes: [],
    };
  }
  if (options.header === undefined && looksLikeData(top, style)) {
    throw new InputError(
      `${source}, ${unit} ${top.line}: this looks like data, where the names of the columns should be. ` +
        'Add a header, or set the option "header" to false (or to true, if these are the names).',
    );
  }
  const body = sample.slice(titles + 1);
  const header = top.cells.map(cellText);
  const lacksCorner =
    unit === 'line' &&
    body.some((row) => extent(row) > header.length) &&
    body.every((row) => row.cells.length === header.length + 1) &&
    !(header.length > 1 && isNamingHeader(header[0]) && body.some((row) => extent(row) <= header.length));
  if (lacksCorner) header.unshift('');
  const firstNamed = header.findIndex((name) => name !== '');
  const hasCorner = firstNamed > 0 && body.some((row) => isFilled(row.cells[firstNamed - 1]));
  const positions = [...header.keys()].filter(
    (at) => header[at] !== '' || (hasCorner && at === firstNamed - 1),
  );
  const notes =
    titles > 0 ? [`${source}: the header is in ${unit} ${top.line}, and the text above it was skipped.`] : [];
  const names = positions.map((at) => header[at]);
  return { source, unit, names, positions, hasColumnNames: true, rowsAbove: titles + 1, notes };
}

/** A row's cells in the order of the names. A row that does not fit the header is an error. */
export function alignCells({ cells, line }: Row, { source, unit, positions }: Layout): Cell[] {
  const needed = positions[positions.length - 1] + 1;
  if (cells.length === positions.length && cells.length === needed) return cells;
  // A sheet stores no empty cells, but in a text file a short row may have lost a delimiter anywhere.
  if (cells.length < needed && unit === 'line') {
    throw new InputError(
      `${source}, line ${line}: the row that starts with ${quote(cellText(cells[0]))} has ${cells.length} ` +
        `of the ${needed} cells of the header. Complete it, with NA for what is missing, or remove it.`,
    );
  }
  for (let at = 0, named = 0; at < cells.length; at++) {
    if (at === positions[named]) named++;
    else if (isFilled(cells[at])) {
      throw new InputError(
        `${source}, ${unit} ${line}: ${quote(cellText(cells[at]))} is in column ${at + 1}, which has no name. ` +
          `Name the column or remove the cell${unit === 'line' ? '. Text or a number that holds the delimiter needs quotation marks' : ''}.`,
      );
    }
  }
  return positions.map((at) => cells[at] ?? null);
}
