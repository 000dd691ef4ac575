// Splits CSV, TSV and their kin into rows of cells.
import { parse, type Parser } from 'csv-parse';
import { InputError } from '../support/errors';
import { formatCount, formatMebibytes, LIMITS } from '../work/limits';
import { pause } from '../work/turns';
import type { Row } from './cell';
import { detectDelimiter } from './delimiter';
import { findQuotedNumbers, joinGeometry } from './r-habits';

export interface RowSource {
  /** The file, and the sheet if it is a workbook. */
  readonly source: string;
  /** Absent for a workbook. */
  readonly delimiter?: string;
  /** The positions of the cells whose numbers are quoted, while others are not. */
  readonly quoted?: ReadonlySet<number>;
  readonly batches: AsyncIterable<Row[]>;
}

const SAMPLE_CHARACTERS = 1 << 16;
const BYTES_PER_STEP = 1 << 13;

function explain(error: unknown, path: string, line: number): InputError {
  const cause =
    (error as { code?: string }).code === 'CSV_MAX_RECORD_SIZE'
      ? `the row is longer than the limit of ${formatMebibytes(LIMITS.rowBytes)}. Is a closing quotation mark missing?`
      : 'a quotation mark is not closed, or is followed by more text. Inside quotation marks, write one as "".';
  return new InputError(`${path}, line ${line}: ${cause}`);
}

/**
 * csv-parse builds an Error for each row that is not as wide as the first, even when told to allow it.
 * That is every row below a title or R's short header, and would take longer than all the rest of reading.
 */
function expectWidth(parser: Parser, width: number): void {
  const { state } = parser as { state?: { expectedRecordLength: number } };
  if (state) state.expectedRecordLength = width;
}

async function* splitRows(
  start: string,
  rest: AsyncIterable<string>,
  delimiter: string,
  path: string,
): AsyncGenerator<Row[], void> {
  let batch: Row[] = [];
  // Of the rows so far. The parser's own count takes a quoted CR LF for two lines.
  let linesFilled = 0;
  let linesParsed = 0;
  let delimitersSinceRow = 0;
  const hasGeometry = /(?:^|[, ])(?:c|list)\((?:c\(|list\()*-?\d/m.test(start);
  const nextLine = (): number => linesFilled + parser.info.empty_lines + 1;
  const parser: Parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    trim: delimiter !== ' ',
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
    max_record_size: LIMITS.rowBytes,
    on_record(cells: string[], { lines }) {
      const line = nextLine();
      expectWidth(parser, cells.length);
      // Two stray quotation marks would swallow the rows between them.
      const breaks = lines - linesParsed > 1 ? cells.filter((cell) => /[\r\n]/.test(cell)) : [];
      if (breaks.some((cell) => cell.startsWith('"') && cell.includes(delimiter))) {
        throw new InputError(`${path}, line ${line}: a quotation mark is not closed on this line.`);
      }
      const filled = delimiter === ' ' ? cells.filter((cell) => cell !== '') : cells;
      batch.push({ cells: hasGeometry ? joinGeometry(filled) : filled, line });
      linesFilled += breaks.join(' ').split(/\r\n?|\n/).length;
      linesParsed = lines;
      delimitersSinceRow = 0;
      return null;
    },
  });
  // Faults also reach the callbacks below, where they are thrown.
  parser.on('error', () => undefined).resume();
  const hand = async (bytes?: Buffer): Promise<void> => {
    await pause();
    const error = await new Promise((done) => (bytes ? parser.write(bytes, done) : parser.end(done)));
    if (error) throw error instanceof InputError ? error : explain(error, path, nextLine());
  };
  const feed = async (text?: string): Promise<Row[]> => {
    const bytes = Buffer.from(text ?? '');
    for (let at = 0; at < bytes.length; at += BYTES_PER_STEP)
      await hand(bytes.subarray(at, at + BYTES_PER_STEP));
    if (text === undefined) await hand();
    // Empty cells escape the parser's own limit on a row.
    if (batch.length === 0 && text) delimitersSinceRow += text.split(delimiter).length - 1;
    if (delimitersSinceRow > 2 * LIMITS.tableColumns) {
      throw new InputError(
        `${path}, line ${nextLine()}: the row passes the limit of ${formatCount(LIMITS.tableColumns)} columns.`,
      );
    }
    const rows = batch;
    batch = [];
    return rows;
  };
  yield await feed(start);
  for await (const text of rest) yield await feed(text);
  yield await feed();
}

export async function readDelimited(
  texts: AsyncGenerator<string, void>,
  path: string,
  stated: string | undefined,
): Promise<RowSource> {
  let start = '';
  while (start.length < SAMPLE_CHARACTERS) {
    const next = await texts.next();
    if (next.done) break;
    start += next.value;
  }
  // Excel's own way to declare the delimiter.
  const declared = /^"?sep=([^"\r\n])"?(?=[\r\n])/i.exec(start);
  if (declared) start = start.slice(declared[0].length);
  const delimiter = stated ?? declared?.[1] ?? detectDelimiter(start, path);
  return {
    source: path,
    delimiter,
    quoted: findQuotedNumbers(start, delimiter),
    batches: splitRows(start, texts, delimiter, path),
  };
}
