// Cuts a text table down to what a terminal can show, and says what it left out.
import type { ResultTable } from './result-table';
import { count, displayWidth, wrapped } from './text';

export interface Screen {
  readonly columns: number;
  readonly rows: number;
}

const LEAST_ROWS = 10;
/** The heading, the blank lines, what is left out, and the prompt. */
const OTHER_LINES = 7;

const upTo = (length: number) => Array.from({ length }, (_, at) => at);

function widthOf(table: ResultTable): number {
  return Math.max(...Array.from(table.lines('text'), (line) => displayWidth(line.trimEnd())));
}

/** `rowCount` is that of the whole result, if the table holds only its first rows. */
export function onScreen(table: ResultTable, screen: Screen, rowCount = table.rowCount): ResultTable {
  const wrap = (lines: readonly string[]) => lines.flatMap((line) => wrapped(line, screen.columns));
  const [summary, notes] = [wrap(table.summary), wrap(table.notes)];
  const room = Math.max(LEAST_ROWS, screen.rows - summary.length - notes.length - OTHER_LINES);
  const head = table.pick(upTo(Math.min(room, table.rowCount))).withNotes([], []);
  let columns = Math.min(2, head.columns.length);
  while (columns < head.columns.length && widthOf(head.pickColumns(upTo(columns + 1))) <= screen.columns)
    columns++;
  const parts = [
    ...(head.rowCount < rowCount ? [`${count(head.rowCount)} of ${count(rowCount)} rows`] : []),
    ...(columns < head.columns.length ? [`${count(columns)} of ${count(head.columns.length)} columns`] : []),
  ];
  const rest = `Shown are ${parts.join(' and ')}. For all of them, add "| less -S" or "--format csv".`;
  return head
    .pickColumns(upTo(columns))
    .withNotes([...wrap(parts.length > 0 ? [rest] : []), ...notes], summary);
}
