// Reads a table file, whole or in blocks of rows.
import { checkPath } from '../options/readers';
import { InputError } from '../support/errors';
import { listNames } from '../text';
import { decodeChunks, readChunks } from '../text/decode';
import type { Remarks } from '../text/remarks';
import { checkMemory, LIMITS } from '../work/limits';
import { inTurns, pause } from '../work/turns';
import { isFilled, type Row } from './cell';
import type { CellRules } from './column-builder';
import { readDelimited, type RowSource } from './delimited';
import { detectDecimal } from './delimiter';
import { alignCells, findLayout, type Layout } from './header';
import { fillAcross } from './merges';
import { cellRules, checkTableOptions, type ReadTableOptions } from './options';
import type { Table } from './table';
import { TableBuilder } from './table-builder';
import { readWorkbook } from './workbook';

const SAMPLE_ROWS = 500;
const SAMPLE_CELLS = 50_000;
const FEWEST_SAMPLE_ROWS = 12;
const CELLS_PER_STEP = 2048;

const OTHER_FORMATS = new Map([
  [
    'd0cf11e0',
    'an old (.xls) or password-protected workbook. Save it as .xlsx without a password, or as CSV',
  ],
  ['1f8b08', 'compressed with gzip, as .gz, .rds and .RData files are. Unpack it, or in R use write.csv'],
]);

async function* prepend<Item>(first: Item, rest: AsyncIterable<Item>): AsyncGenerator<Item, void> {
  yield first;
  yield* rest;
}

/** The contents decide the format, since exports often have the wrong extension. */
async function openRows(
  chunks: AsyncGenerator<Buffer, void>,
  path: string,
  options: ReadTableOptions,
  remarks: Remarks,
): Promise<RowSource> {
  const start = (await chunks.next()).value ?? Buffer.alloc(0);
  const signature = start.toString('hex', 0, 4);
  if (signature === '504b0304') return readWorkbook(path, options, remarks);
  for (const [prefix, format] of OTHER_FORMATS) {
    if (signature.startsWith(prefix)) throw new InputError(`${path} is ${format}.`);
  }
  if (options.sheet !== undefined)
    throw new InputError(`${path} is not a workbook, so it has no sheet to choose.`);
  const texts = decodeChunks(prepend(start, chunks), path, options.encoding, remarks.notes);
  return readDelimited(texts, path, options.delimiter);
}

/** Batches of the rows that have something in them. The first is large enough to show the file's layout. */
async function* filledRows({ batches, source }: RowSource, skip = 0): AsyncGenerator<Row[], void> {
  let sample: Row[] | undefined = [];
  let cells = 0;
  for await (const batch of batches) {
    checkMemory(source);
    const rows = batch.filter((row) => row.line > skip && row.cells.some(isFilled));
    if (!sample) {
      yield rows;
      continue;
    }
    sample = sample.concat(rows);
    for (const row of rows) cells += row.cells.length;
    if (sample.length >= SAMPLE_ROWS || (cells >= SAMPLE_CELLS && sample.length >= FEWEST_SAMPLE_ROWS)) {
      yield sample;
      sample = undefined;
    }
  }
  if (sample) yield sample;
}

/** A merged label plainly holds for all its cells. A merged number may as well be their sum. */
function withMerges(
  { notes, warnings }: Remarks,
  merged: ReadonlyMap<string, boolean>,
  source: string,
): Remarks {
  const said = (ofNumbers: boolean, doubt = ''): string[] => {
    const references = [...merged.keys()].filter((reference) => merged.get(reference) === ofNumbers);
    if (references.length === 0) return [];
    return [
      `${source}: each of the merged cells ${listNames(references)} has the value that they show.${doubt}`,
    ];
  };
  const doubt = ' If that number is a total of them all, unmerge them and give each its own.';
  return { notes: [...notes, ...said(false)], warnings: [...warnings, ...said(true, doubt)] };
}

async function* readBlocks(
  path: string,
  options: ReadTableOptions,
  blockRows: number,
): AsyncGenerator<Table, void> {
  const { signal } = options;
  const remarks: Remarks = { notes: [], warnings: [] };
  const { notes } = remarks;
  // Whether each merged cell among the data holds a number.
  const merged = new Map<string, boolean>();
  const chunks = readChunks(path, {
    ...options,
    mostBytes: blockRows === Infinity ? LIMITS.fileBytes : Infinity,
  });
  try {
    const opened = await openRows(chunks, path, options, remarks);
    const { source, delimiter, quoted } = opened;
    let layout: Layout | undefined;
    let rules: CellRules | undefined;
    let builder: TableBuilder | undefined;
    let blockOptions = options;
    for await (let rows of filledRows(opened, options.skip)) {
      if (!layout || !rules) {
        const { decimal } = options;
        const style = decimal
          ? { decimal, isStated: true }
          : await inTurns(detectDecimal(rows, delimiter, source), signal);
        const unit = delimiter === undefined ? 'row' : 'line';
        const found = await inTurns(findLayout(rows, { source, unit }, style, options), signal);
        layout = { ...found, areQuoted: found.positions.map((at) => quoted?.has(at) === true) };
        rules = cellRules(source, style, options);
        builder = new TableBuilder(layout, rules);
        notes.push(...layout.notes);
        rows = rows.slice(layout.rowsAbove);
      }
      let cells = 0;
      for (const row of rows) {
        if ((cells += row.cells.length) > CELLS_PER_STEP) {
          cells = 0;
          await pause(signal);
        }
        builder ??= new TableBuilder(layout, rules, blockRows);
        if (builder.isFull) await inTurns(builder.grow(), signal);
        for (const { reference, left } of row.merges ?? [])
          merged.set(reference, typeof row.cells[left] === 'number');
        fillAcross(row, layout.positions[layout.positions.length - 1]);
        builder.add(alignCells(row, layout), row.line);
        if (builder.rowCount < blockRows) continue;
        const block = await inTurns(
          builder.finish(blockOptions, withMerges(remarks, merged, source)),
          signal,
        );
        builder = undefined;
        // Later blocks follow the first, whatever their own rows suggest.
        const { nameColumn } = block.toData();
        blockOptions = { ...options, rowNames: nameColumn ? nameColumn.name || true : false };
        yield block;
      }
    }
    if (builder)
      yield await inTurns(builder.finish(blockOptions, withMerges(remarks, merged, source)), signal);
  } catch (error) {
    // What was assumed, such as the sheet, may be the cause.
    throw error instanceof InputError
      ? new InputError([error.message, ...notes].join('\n'), { cause: error })
      : error;
  } finally {
    await chunks.return();
  }
}

/**
 * Reads CSV, TSV or an .xlsx workbook. Empty rows and stray spaces do no harm, and a last row named `Total` or `Sum`
 * is left out if it adds up. A line with too few or too many cells is an error, since its values may have shifted.
 * In a workbook, merged cells each get the value that they show, with a warning if it is a number. Hidden rows and
 * columns are read. A duration counts in its format's bracketed unit, so `30:45` in `[h]:mm` is 30.75. A formula
 * with no stored result is an error, and so is using a column that holds an error such as `#REF!`, unless `na` lists
 * it.
 */
export async function readTable(path: string, options: ReadTableOptions = {}): Promise<Table> {
  checkPath(path, 'readTable');
  checkTableOptions(options, path);
  const tables: Table[] = [];
  for await (const table of readBlocks(path, options, Infinity)) tables.push(table);
  return tables[0];
}

/** Reads a file of any length in constant memory. Row names are checked for repeats only within a block. */
export async function* readTableBlocks(
  path: string,
  { blockRows = 4096, ...options }: ReadTableOptions & { readonly blockRows?: number } = {},
): AsyncGenerator<Table, void> {
  checkPath(path, 'readTableBlocks');
  checkTableOptions(options, path);
  if (!Number.isInteger(blockRows) || blockRows < 1) {
    throw new InputError(
      `${path}: a block must have a whole number of rows, from 1, but it has ${blockRows}.`,
    );
  }
  if ((options.layout ?? 'wide') !== 'wide') {
    throw new InputError(`${path} can be read in blocks only if it has a row per site.`);
  }
  yield* readBlocks(path, options, blockRows);
}
