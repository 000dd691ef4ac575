// Collects rows into a table, for files and for values in memory alike.
import { InputError } from '../errors';
import { LIMITS } from '../limits';
import { quote } from '../text';
import type { Cell } from './cell';
import type { Column } from './column';
import { type CellRules, ColumnBuilder } from './column-builder';
import type { TableOptions } from './options';
import { transpose, widen } from './reshape';
import { chooseRowNames } from './row-names';
import { checkSize } from './size';
import { Table, type TableData } from './table';
import { withoutTotals } from './totals';

export interface Heading {
  /** Only the first may be empty, and then its column names the rows. */
  readonly names: readonly string[];
  readonly hasColumnNames: boolean;
  readonly unit: 'line' | 'row';
}

export const defaultColumnNames = (count: number): string[] =>
  Array.from({ length: count }, (_, index) => `V${index + 1}`);

export class TableBuilder {
  private readonly builders: ColumnBuilder[];
  private readonly lines: number[] = [];

  constructor(
    private readonly heading: Heading,
    private readonly rules: CellRules,
    capacity = 8,
  ) {
    checkSize(rules.source, capacity, heading.names.length);
    // Columns grow at different rates, so that they are not all copied in one turn of the event loop.
    this.builders = heading.names.map(
      (name, index) => new ColumnBuilder(name, rules, capacity, 1.3 + (index % 32) / 80),
    );
  }

  get rowCount(): number {
    return this.lines.length;
  }

  /** Cells that are absent at the end are missing values. */
  add(cells: ArrayLike<Cell>, line: number): void {
    const { builders } = this;
    if ((this.rowCount + 1) * builders.length > LIMITS.tableCells)
      checkSize(this.rules.source, this.rowCount + 1, builders.length);
    for (let index = 0; index < builders.length; index++) builders[index].add(cells[index] ?? null);
    this.lines.push(line);
  }

  /** Yields after each column, so that a caller can let other work run. */
  *finishColumns(): Generator<Column, void> {
    for (const builder of this.builders) yield builder.finish();
  }

  toTable(columns: Column[], options: TableOptions, notes: readonly string[]): Table {
    const { source, style } = this.rules;
    if (this.rowCount === 0) throw new InputError(`${source} has no rows of data.`);
    const data: TableData = {
      source,
      rowCount: this.rowCount,
      columns,
      hasColumnNames: this.heading.hasColumnNames,
      style,
      origin: { unit: this.heading.unit, numbers: Int32Array.from(this.lines) },
      notes,
    };
    if (options.layout === 'long') return widen(distinctColumns(data), options);
    const table = withoutTotals(distinctColumns(chooseRowNames(data, options.rowNames)));
    return options.layout === 'transposed' ? transpose(table) : table;
  }
}

function distinctColumns(data: TableData): Table {
  const names = new Set<string>();
  for (const { name } of data.columns) {
    if (names.has(name)) {
      throw new InputError(`${data.source} has two columns named ${quote(name)}. Rename or remove one.`);
    }
    names.add(name);
  }
  return Table.fromData(data);
}
