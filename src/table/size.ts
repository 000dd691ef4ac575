import { InputError } from '../support/errors';
import { checkMemory, formatCount, LIMITS } from '../work/limits';

const HEAP_BYTES_PER_COLUMN = 700;

export function checkSize(source: string, rows: number, columns: number): void {
  if (columns > LIMITS.tableColumns) {
    throw new InputError(
      `${source} has ${formatCount(columns)} columns, and the limit is ${formatCount(LIMITS.tableColumns)}.`,
    );
  }
  if (rows * columns > LIMITS.tableCells) {
    throw new InputError(
      `${source} has more than the limit of ${formatCount(LIMITS.tableCells)} cells ` +
        `(${formatCount(rows)} rows of ${formatCount(columns)}).`,
    );
  }
  if (columns > 1000) checkMemory(source, 0, columns * HEAP_BYTES_PER_COLUMN);
}
