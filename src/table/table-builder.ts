// Collects rows into a table, for files and for values in memory alike.
import { InputError } from '../support/errors';
import { listNames, quote } from '../text';
import { type Remarks, warnOfIdle } from '../text/remarks';
import { allocate, LIMITS } from '../work/limits';
import { copy, type Pausable } from '../work/turns';
import type { Cell } from './cell';
import type { Column } from './column';
import { type CellRules, ColumnBuilder } from './column-builder';
import type { TableOptions } from './options';
import { transpose, widen } from './reshape';
import { checkFactors } from './factors';
import { chooseRowNames } from './row-names';
import { checkSize } from './size';
import { Table, type TableData } from './table';
import { withoutTotals } from './totals';

export interface Heading {
  /** Only the first may be empty, and then its column names the rows. */
  readonly names: readonly string[];
  readonly hasColumnNames: boolean;
  readonly unit: 'line' | 'row';
  /** For each name, whether its numbers are quoted while others are not. */
  readonly areQuoted?: readonly boolean[];
}

export const defaultColumnNames = (count: number): string[] =>
  Array.from({ length: count }, (_, index) => `V${index + 1}`);

const GROWTH = 1.5;

export class TableBuilder {
  private readonly builders: ColumnBuilder[];
  private lines: Int32Array;
  rowCount = 0;

  constructor(
    private readonly heading: Heading,
    private readonly rules: CellRules,
    capacity = 8,
  ) {
    checkSize(rules.source, capacity, heading.names.length);
    this.builders = heading.names.map((name) => new ColumnBuilder(name, rules, capacity));
    this.lines = new Int32Array(capacity);
  }

  get isFull(): boolean {
    return this.rowCount === this.lines.length;
  }

  *grow(): Pausable<void> {
    const capacity = Math.ceil(GROWTH * this.rowCount) + 8;
    for (const builder of this.builders) yield* builder.resize(capacity);
    const lines = allocate(Int32Array, capacity, this.rules.source);
    yield* copy(this.lines, lines);
    this.lines = lines;
  }

  /** The builder must not be full. Cells that are absent at the end are missing values. */
  add(cells: ArrayLike<Cell>, line: number): void {
    const { builders } = this;
    if ((this.rowCount + 1) * builders.length > LIMITS.tableCells)
      checkSize(this.rules.source, this.rowCount + 1, builders.length);
    for (let index = 0; index < builders.length; index++) builders[index].add(cells[index] ?? null);
    this.lines[this.rowCount++] = line;
  }

  *finish(options: TableOptions, remarks: Remarks): Pausable<Table> {
    const { source, style } = this.rules;
    if (this.rowCount === 0) throw new InputError(`${source} has no rows of data.`);
    const columns: Column[] = [];
    for (const [index, builder] of this.builders.entries()) {
      const column = yield* builder.finish();
      columns.push(
        column.kind === 'number' && this.heading.areQuoted?.[index] ? { ...column, isQuoted: true } : column,
      );
    }
    if (options.layout === 'long')
      warnOfIdle(options, ['rowNames'], 'the option "site" names the rows of a long table', source, remarks);
    // The same options often serve several tables, so these are no warnings.
    if (options.dateOrder && !columns.some(({ kind }) => kind === 'date'))
      remarks.notes.push(`${source} has no dates for the option "dateOrder" to apply to.`);
    if (options.na?.some((text) => text !== '') && !this.builders.some(({ hasMarkedGap }) => hasMarkedGap))
      remarks.notes.push(`${source} has no cell ${listNames(options.na)}, which the option "na" lists.`);
    const lines = new Int32Array(this.rowCount);
    yield* copy(this.lines.subarray(0, lines.length), lines);
    const data: TableData = {
      source,
      rowCount: this.rowCount,
      columns,
      hasColumnNames: this.heading.hasColumnNames,
      style,
      origin: { unit: this.heading.unit, numbers: lines },
      ...remarks,
    };
    checkFactors(data, [...this.rules.factors.keys()]);
    if (options.layout === 'long') return yield* widen(distinctColumns(data), options);
    const named = chooseRowNames(data, options.rowNames);
    yield;
    const table = withoutTotals(distinctColumns(named));
    return options.layout === 'transposed' ? yield* transpose(table) : table;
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
