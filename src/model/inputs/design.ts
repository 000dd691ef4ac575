// Design matrices, from a formula and its data or given directly.
import { buildDesign, type Expression, namesIn, parseFormula } from '../../formula';
import { cellOf, type Matrix, matrixOf } from '../../matrix';
import type { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import { type Table, type TableData, toTable } from '../../table';
import { listNames, quote } from '../../text';
import type { DesignDefinition } from '../definition';
import { alignColumns, type Axis, finiteMatrix, numberedNames } from './align';
import { findIntercept } from './scaling';

export const INTERCEPT = '(Intercept)';

/** Unscaled, with a matrix for each table that was given. */
export interface BuiltDesign {
  readonly matrices: readonly Matrix[];
  /** The sum of the formula's `offset()` terms: rows × tables. */
  readonly offset?: Matrix;
  readonly slopes?: readonly Float64Array[];
  readonly definition: DesignDefinition;
}

function cellsOf(table: Table, column: string): (number | boolean | string | null)[] {
  const kind = table.kind(column);
  if (kind !== 'number' && kind !== 'logical') return table.labels(column);
  return Array.from(table.numbers(column), (value) => {
    if (Number.isNaN(value)) return null;
    return kind === 'logical' ? value === 1 : value;
  });
}

/** Tables of the same sites end to end, so that all share one basis and one set of factor levels. */
function stacked(tables: readonly Table[]): Table {
  if (tables.length === 1) return tables[0];
  const shared = tables[0].columnNames.filter((name) => tables.every((table) => table.has(name)));
  const columns = Object.fromEntries(
    shared.map((name) => [name, tables.flatMap((table) => cellsOf(table, name))]),
  );
  const source = `the species' tables (${tables[0].rowCount} rows each, end to end, with the columns that all have)`;
  const factors = shared.flatMap((name) => {
    const stated = tables.flatMap((table) => table.factor(name) ?? []);
    return stated.length > 0 ? { name, stated } : [];
  });
  return toTable(columns, source, {
    rowNames: false,
    levels: Object.fromEntries(
      factors.map(({ name, stated }) => [name, stated.flatMap(({ levels }) => levels)]),
    ),
    ordered: factors.filter(({ stated }) => stated[0].isOrdered).map(({ name }) => name),
  });
}

/** Without the row names, which the definition already holds. */
function storedColumns(table: Table, names: readonly string[]): TableData {
  const { source, rowCount, columns, hasColumnNames, style } = table.selectColumns(names).toData();
  return { source, rowCount, columns, hasColumnNames, style, notes: [] };
}

/** What only the formula of the sites' covariates can have. */
export interface FormulaExtras {
  /** A dot leaves it out. */
  readonly trialsColumn?: string;
  readonly slopes?: readonly Expression[];
  readonly takesCurves?: boolean;
}

/** `tables` have the same rows, in the model's order. `argument` names the formula. */
export function formulaDesign(
  formula: string,
  tables: readonly Table[],
  argument: string,
  findings: Findings,
  { trialsColumn, slopes: slopeVariables, takesCurves }: FormulaExtras = {},
): BuiltDesign {
  const table = stacked(tables);
  const dotColumns = table.columnNames.filter((name) => name !== trialsColumn);
  const { matrix, offset, slopes, columnNames, terms, recipe, ...remarks } = buildDesign(
    formula,
    table,
    argument,
    dotColumns,
    slopeVariables,
  );
  findings.take(remarks);
  const curve = takesCurves ? undefined : terms.find(({ penalised }) => penalised);
  if (curve) {
    throw new InputError(
      `${argument}: ${quote(curve.label)} learns its own smoothness, which only the sites' covariates of community() and hmsc() can. Use ns() or poly() here.`,
    );
  }
  if (namesIn(parseFormula(formula, argument).terms).includes('.')) {
    const { nameColumn } = table.toData();
    if (trialsColumn !== undefined && table.has(trialsColumn))
      findings.note(`The "." of ${argument} leaves out ${quote(trialsColumn)}, which holds the trials.`);
    if (nameColumn?.kind === 'date' && nameColumn.name !== '')
      findings.note(
        `The "." of ${argument} leaves out the dates of ${quote(nameColumn.name)}, which name the rows.`,
      );
  }
  const rows = tables[0].rowCount;
  const used = recipe.sources.map(({ name }) => name);
  const partOf = (part: number) =>
    matrixOf(rows, matrix.columns, (i, k) => cellOf(matrix, part * rows + i, k));
  return {
    matrices: tables.length === 1 ? [matrix] : tables.map((_, part) => partOf(part)),
    offset: offset && { rows, columns: tables.length, values: offset.slice() },
    slopes,
    definition: {
      columns: columnNames,
      terms: terms.map(({ label, columns, penalised }) => ({
        label,
        columns,
        ...(penalised && { penalised }),
      })),
      source: { recipe, tables: tables.map((table) => storedColumns(table, used)) },
    },
  };
}

export function withLeadingOnes(matrix: Matrix): Matrix {
  return matrixOf(matrix.rows, matrix.columns + 1, (i, k) => (k === 0 ? 1 : cellOf(matrix, i, k - 1)));
}

export interface MatrixDesignOptions {
  /** Columns without names become this and their number. */
  readonly prefix: string;
  /** Puts a column of ones in front, unless there is one. */
  readonly addIntercept?: boolean;
}

export function matrixDesign(
  tables: readonly Table[],
  { prefix, addIntercept }: MatrixDesignOptions,
): BuiltDesign {
  const [{ columnNames, hasColumnNames, source }] = tables;
  let matrices = tables.map((table) => {
    if (table.columnNames.length !== columnNames.length || !columnNames.every((name) => table.has(name))) {
      throw new InputError(
        `${table.source} has the columns ${listNames(table.columnNames)}, but ${source} has ` +
          `${listNames(columnNames)}. Every species' table needs the same columns.`,
      );
    }
    return finiteMatrix(table.selectColumns([...columnNames]));
  });
  let columns = hasColumnNames ? [...columnNames] : numberedNames(columnNames.length, prefix);
  let intercept = findIntercept(matrices);
  if (!hasColumnNames && intercept >= 0) columns[intercept] = INTERCEPT;
  if (intercept < 0 && columns.includes(INTERCEPT)) {
    throw new InputError(
      `${source}: the column ${quote(INTERCEPT)} must be all ones. Correct it, or rename it.`,
    );
  }
  const adds = addIntercept === true && intercept < 0;
  if (adds) [matrices, columns, intercept] = [matrices.map(withLeadingOnes), [INTERCEPT, ...columns], 0];
  const terms = columns.flatMap((label, k) => (k === intercept ? [] : [{ label, columns: [k] }]));
  return { matrices, definition: { columns, terms, ...(adds && { addedIntercept: true }) } };
}

/** A column of ones and nothing else. */
export function interceptDesign(rows: number): BuiltDesign {
  return {
    matrices: [matrixOf(rows, 1, () => 1)],
    definition: { columns: [INTERCEPT], terms: [], addedIntercept: true },
  };
}

export function refuseOffset(design: BuiltDesign, argument: string): BuiltDesign {
  if (!design.offset) return design;
  throw new InputError(
    `${argument} holds offset(), which only the formula of the sites' covariates takes. Move it there.`,
  );
}

/** `Loff`, whose rows are already those of the sites. One column serves every species. */
export function offsetMatrix(table: Table, species: Axis, findings: Findings): Matrix {
  const columns = table.columnNames.length === 1 ? table : alignColumns(table, species, findings);
  return finiteMatrix(columns, 'Give 0 where there is no offset.');
}

/** Sites × species. Each part has one column for all species, or one for each. */
export function totalOffset(parts: readonly (Matrix | undefined)[], species: number): Matrix | undefined {
  const given = parts.filter((part) => part !== undefined);
  if (given.length === 0) return undefined;
  return matrixOf(given[0].rows, species, (i, j) =>
    given.reduce((sum, part) => sum + cellOf(part, i, part.columns === 1 ? 0 : j), 0),
  );
}
