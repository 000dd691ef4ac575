// Checks the covariates of new sites against the fit's: which are missing, and which are out of range.
import { namesIn } from '../../formula';
import { columnOf, type Matrix, moments } from '../../matrix';
import { counted } from '../../output/text';
import { formatDay, Table } from '../../table';
import { findName, quote } from '../../text';
import type { DesignDefinition } from '../definition';
import { INTERCEPT } from '../inputs/design';
import type { Remarks } from './remarks';

/** Any survey of the same region has a few sites just outside. Beyond this share of the range it is a warning. */
const SLIGHT = 0.1;

export interface Covariate {
  readonly name: string;
  /** Where the model was given a matrix: its place among the columns that new data must hold. */
  readonly position?: number;
  /** Whether the formula itself says what a gap means. */
  readonly takesGaps: boolean;
  /** If it is a factor. */
  readonly levels?: readonly string[];
  /** Absent for factors, and for offsets, which have no coefficient to extrapolate. */
  readonly range?: { readonly min: number; readonly max: number };
}

/** `fitted` gives the unscaled design matrices. */
export function covariatesOf(
  { source, columns }: DesignDefinition,
  fitted: () => readonly Matrix[],
): Covariate[] {
  if (!source) {
    const matrices = fitted();
    return columns.flatMap((name, k) => {
      if (name === INTERCEPT) return [];
      const range = moments(...matrices.map((matrix) => columnOf(matrix, k)));
      return { name, position: k - columns.length, takesGaps: false, range };
    });
  }
  const { sources, terms, formula, names, slopes = [] } = source.recipe;
  const inSlopes = slopes.flatMap(namesIn);
  const ofSlopes = names.filter(([name]) => inSlopes.includes(name)).map(([, column]) => column);
  const tables = source.tables.map((data) => Table.fromData(data));
  const bare = (text: string) => text.replace(/[\s`]/g, '');
  return sources.map(({ name, levels }) => {
    const isNumeric =
      !levels && tables.every((table) => !['text', 'mixed', 'logical'].includes(table.kind(name)));
    const hasRange =
      isNumeric && (ofSlopes.includes(name) || terms.some(({ variables }) => variables.includes(name)));
    return {
      name,
      levels,
      takesGaps: names.some(
        ([written, column]) => column === name && bare(formula).includes(bare(`is.na(${written})`)),
      ),
      range: hasRange ? moments(...tables.map((table) => table.sharedNumbers(name))) : undefined,
    };
  });
}

/** Undefined if the table lacks it, which building the design then reports. */
export function columnFor({ name, position }: Covariate, table: Table): string | undefined {
  if (!table.hasColumnNames && position !== undefined) return table.columnNames.at(position);
  return table.has(name) ? name : table.headers[findName(name, table.headers, table.source)];
}

export function gapFinder(table: Table, column: string): (row: number) => boolean {
  if (table.kind(column) === 'number') {
    const values = table.sharedNumbers(column);
    return (row) => Number.isNaN(values[row]);
  }
  const labelAt = table.labelReader(column);
  return (row) => labelAt(row) === null;
}

/** `tables` hold the same sites: one for all species, or one for each. */
export function countExtrapolations(
  covariate: Covariate,
  tables: readonly Table[],
  sites: readonly string[],
  remarks: Remarks,
): void {
  const { name, range } = covariate;
  if (!range) return;
  const { min, max } = range;
  const columns = tables.flatMap((table) => {
    const column = columnFor(covariate, table);
    return column === undefined ? [] : { table, column, values: table.sharedNumbers(column) };
  });
  const isDate = columns.some(({ table, column }) => table.kind(column) === 'date');
  const tolerance = 1e-9 * Math.max(-min, max);
  const shown = (value: number) => (isDate ? formatDay(value) : String(Number(value.toPrecision(7))));
  const words = (count: number, examples: string) =>
    `${quote(name)} is outside its fitted range, ${shown(min)} to ${shown(max)}, at ${counted(count, 'site')} ` +
    `(${examples}). The prediction there is an extrapolation; check that it is in the units of the fit.`;
  sites.forEach((site, row) => {
    let [beyond, farthest] = [tolerance, NaN];
    for (const { values } of columns) {
      const own = Math.max(min - values[row], values[row] - max);
      if (own > beyond) [beyond, farthest] = [own, values[row]];
    }
    if (Number.isNaN(farthest)) return;
    remarks.count(
      `range ${name}`,
      beyond > SLIGHT * (max - min),
      () => `${shown(farthest)} at ${quote(site)}`,
      words,
    );
  });
}
