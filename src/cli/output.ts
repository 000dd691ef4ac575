// Results go to stdout; notes and warnings go to stderr.
import { once } from 'node:events';
import type { ResultTable, TableFormat } from '../output/result-table';
import { onScreen, type Screen } from '../output/screen';
import { printable } from '../output/text';
import type { Arguments, Options } from './command';

const BATCH_CHARACTERS = 1 << 16;

/** Spread it into the options of a command that calls `printTable`. */
export const FORMAT_OPTION: Options = {
  format: { value: 'FORMAT', help: 'text (the default), csv or json' },
};

/** Call it before long work, so that a wrong format is refused at once. */
export function formatOf(given: Arguments): TableFormat {
  return given.choice('format', ['text', 'csv', 'json']) ?? 'text';
}

/** Waits for a slow reader, so that a large result is never held in memory twice. */
export async function print(content: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(content)) await once(process.stdout, 'drain');
}

/** Only text that goes to a terminal is cut to its size. A pipe or a file gets all. */
export function screenFor(format: TableFormat): Screen | undefined {
  const { isTTY, columns, rows } = process.stdout;
  return format === 'text' && isTTY ? { columns: columns || 80, rows: rows || 24 } : undefined;
}

/** A program that reads the table does not get its summary, which goes to stderr then. */
export async function printTable(table: ResultTable, format: TableFormat, rowCount?: number): Promise<void> {
  const screen = screenFor(format);
  if (!screen && format === 'text') table.summary.forEach(note);
  let batch = '';
  for (const line of (screen ? onScreen(table, screen, rowCount) : table.withNotes(table.notes, [])).lines(
    format,
  )) {
    batch += line;
    if (batch.length < BATCH_CHARACTERS) continue;
    await print(batch);
    batch = '';
  }
  await print(batch);
  if (format !== 'text') table.notes.forEach(note);
}

/** A result's warnings go to stderr in every format, and not under the table as well. */
export async function printResult(
  result: { toTable(): ResultTable; readonly warnings?: readonly string[] },
  format: TableFormat,
): Promise<void> {
  const [table, { warnings = [] }] = [result.toTable(), result];
  await printTable(table.withNotes(table.notes.filter((text) => !warnings.includes(text))), format);
  warnings.forEach(warn);
}

export function note(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export function warn(message: string): void {
  note(`Warning: ${message}`);
}
