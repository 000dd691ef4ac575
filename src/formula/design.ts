// Builds the matrix of a formula, as R's model.matrix does, and builds it again for new rows.
import type { Matrix } from '../matrix';
import { InputError } from '../support/errors';
import type { Table } from '../table';
import { groupBy, listNames, NameIndex, quote, suggest } from '../text';
import type { Remarks } from '../text/remarks';
import { allocate, formatCount, LIMITS } from '../work/limits';
import { isCurve, straightColumns } from './curves';
import { deparse } from './deparse';
import { bindArguments } from './evaluate';
import { type Call, type Expression, namesIn } from './expression';
import { findFactor } from './factor';
import { Frame, isConstant, type Recalled } from './frame';
import { parseFormula } from './parse';
import { checkKinds, listSources, remarkOnColumns, type Source } from './sources';
import { expandTerms, keepsFirstLevel } from './terms';
import { defineVariable, evaluateVariable, type Variable, type VariableValues } from './variable';

export interface DesignTerm {
  readonly label: string;
  readonly columns: readonly number[];
  /** The columns of the table that it is made from. */
  readonly variables: readonly string[];
  /** For s(): those of its columns that bend. */
  readonly penalised?: readonly number[];
}

/** A column of the design is a product of these: a variable, and which of its levels or columns. */
type Part = readonly [variable: number, index: number];

/** All that is needed to build the same columns for other rows, as plain JSON. */
export interface DesignRecipe extends Recalled {
  readonly formula: string;
  readonly argumentName: string;
  readonly hasIntercept: boolean;
  readonly columnNames: readonly string[];
  /** The intercept, which is column 0, is not among them. */
  readonly terms: readonly DesignTerm[];
  /** The columns of the table that the formula uses. */
  readonly sources: readonly Source[];
  /** Each name in the formula, and the column that it stood for. */
  readonly names: readonly (readonly [string, string])[];
  readonly variables: readonly Variable[];
  readonly products: readonly (readonly Part[])[];
  readonly offsets: readonly Expression[];
  /** The variables of random slopes, which are worked out with the design but are no columns of it. */
  readonly slopes?: readonly Expression[];
}

export interface DesignValues {
  readonly matrix: Matrix;
  /** The sum of the offset() terms, if there are any. */
  readonly offset?: Float64Array;
  readonly slopes?: readonly Float64Array[];
}

export interface Design extends DesignValues, Remarks {
  readonly columnNames: readonly string[];
  readonly terms: readonly DesignTerm[];
  readonly hasIntercept: boolean;
  readonly recipe: DesignRecipe;
}

function noSuchColumn(name: string, table: Table, argumentName: string): InputError {
  const hint =
    suggest(name, table.columnNames) || ` Its columns are ${listNames(table.columnNames, 12) || 'none'}.`;
  return new InputError(
    `${argumentName} uses ${quote(name)}, but ${table.source} has no such column.${hint}`,
  );
}

/** As in R, letter case counts in a formula. But `soil.pH` finds "soil pH", which R would have renamed. */
export function findColumns(
  names: string[],
  table: Table,
  argumentName: string,
  notes: string[],
): Map<string, string> {
  const columns = new Map<string, string>();
  const key = (name: string): string => name.normalize().replace(/[\s_.]/g, ' ');
  const byKey = groupBy(table.columnNames, key);
  for (const name of new Set(names)) {
    const found = table.has(name) ? [name] : (byKey.get(key(name)) ?? []).map((at) => table.columnNames[at]);
    if (found.length === 0 && isConstant(name)) continue;
    if (found.length === 0) throw noSuchColumn(name, table, argumentName);
    if (found.length > 1) {
      throw new InputError(
        `${quote(name)} in ${argumentName} is ambiguous: ${table.source} has ${listNames(found)}.`,
      );
    }
    if (found[0] !== name)
      notes.push(`Matched ${quote(name)} of ${argumentName} to ${quote(found[0])} of ${table.source}.`);
    columns.set(name, found[0]);
  }
  return columns;
}

function multiplyOut(
  recipe: Pick<DesignRecipe, 'products' | 'columnNames'>,
  values: VariableValues[],
  frame: Frame,
): Matrix {
  const { table, argumentName } = frame;
  const { products, columnNames } = recipe;
  const rows = table.rowCount;
  if (rows * products.length > LIMITS.tableCells) {
    throw new InputError(
      `${argumentName} gives more than the limit of ${formatCount(LIMITS.tableCells)} cells.`,
    );
  }
  const cells = allocate(Float64Array, rows * products.length, argumentName).fill(1);
  products.forEach((parts, position) => {
    const column = cells.subarray(position * rows, (position + 1) * rows);
    for (const [variable, index] of parts) {
      const source = values[variable];
      if (Array.isArray(source)) source[index].forEach((value, row) => (column[row] *= value));
      else for (let row = 0; row < rows; row++) column[row] *= Number(source[row] === index);
    }
    for (let row = 0; row < rows; row++) {
      // Adding 0 turns the -0 of an indicator times a negative number into 0.
      if (Number.isFinite((column[row] += 0))) continue;
      throw new InputError(
        `${table.place(row)}: ${columnNames[position]} in ${argumentName} is too large to be finite.`,
      );
    }
  });
  return { rows, columns: products.length, values: cells };
}

function sumOffsets(offsets: readonly Expression[], frame: Frame): { offset?: Float64Array } {
  if (offsets.length === 0) return {};
  const columns = offsets.map((offset) => frame.numbers(offset));
  return { offset: columns.reduce((sum, column) => sum.map((value, row) => value + column[row])) };
}

interface Product {
  readonly parts: readonly Part[];
  readonly names: readonly string[];
}

function variableColumns(
  variable: Variable,
  position: number,
  values: VariableValues,
  keepsFirst: boolean,
): Product[] {
  const label = deparse(variable.expression);
  if (variable.factor?.isOrdered && !keepsFirst) {
    const { length } = variable.factor.levels;
    return Array.from({ length: length - 1 }, (_, index) => ({
      parts: [[position, length + index] as const],
      names: [label + (['.L', '.Q', '.C'].at(index) ?? `^${index + 1}`)],
    }));
  }
  const suffixes =
    variable.factor?.levels ?? Array.from(values as Float64Array[], (_, index) => String(index + 1));
  return suffixes
    .map((suffix, index) => ({
      parts: [[position, index] as const],
      names: [suffixes.length > 1 ? label + suffix : label],
    }))
    .slice(variable.factor && !keepsFirst ? 1 : 0);
}

/** Every combination of the variables' columns, with the first variable's changing fastest. */
function cross(choices: Product[][]): Product[] {
  return choices.reduce((earlier, next) =>
    next.flatMap(({ parts, names }) =>
      earlier.map((product) => ({
        parts: [...product.parts, ...parts],
        names: [...product.names, ...names],
      })),
    ),
  );
}

function checkDistinct(columnNames: string[], argumentName: string): void {
  const seen = new Set<string>();
  for (const name of columnNames) {
    if (seen.has(name)) {
      throw new InputError(
        `${argumentName} gives two columns the name ${quote(name)}. Rename a variable or a level.`,
      );
    }
    seen.add(name);
  }
}

/** A dot in the formula stands for `dotColumns`. */
export function buildDesign(
  formula: string,
  table: Table,
  argumentName: string,
  dotColumns = table.columnNames,
  slopes: readonly Expression[] = [],
): Design {
  const { response, terms: expression } = parseFormula(formula, argumentName);
  if (response) throw new InputError(`${argumentName} ${quote(formula)} must have nothing before the ~.`);
  const expanded = expandTerms(expression, dotColumns, argumentName);
  const { hasIntercept } = expanded;
  const remarks: Remarks = { notes: [], warnings: [] };
  const columns = findColumns(
    [...expanded.variables, ...slopes].flatMap(namesIn),
    table,
    argumentName,
    remarks.notes,
  );
  const sourcesOf = (parts: readonly Expression[]): string[] => [
    ...new Set(parts.flatMap(namesIn).flatMap((name) => columns.get(name) ?? [])),
  ];

  // Variables that were taken out again are not evaluated, so they may have gaps.
  const positions = new Map(
    [...new Set(expanded.terms.flat())].map((variable, position) => [variable, position]),
  );
  const positionOf = (variable: number): number => positions.get(variable) ?? -1;
  const trial = new Frame(table, columns, argumentName);
  const variables = [...positions.keys()].map((index) =>
    defineVariable(expanded.variables[index], trial, remarks),
  );
  const frame = new Frame(table, columns, argumentName);
  const values = variables.map((variable) => evaluateVariable(variable, frame));
  const keeps = keepsFirstLevel(expanded, (variable) => variables[positionOf(variable)].factor !== undefined);

  const products: Product[] = hasIntercept ? [{ parts: [], names: ['(Intercept)'] }] : [];
  const terms = expanded.terms.map((term, index): DesignTerm => {
    const choices = term
      .map(positionOf)
      .map((at, part) => variableColumns(variables[at], at, values[at], keeps[index][part]));
    if (
      products.length + choices.reduce((count, choice) => count * choice.length, 1) >
      LIMITS.designColumns
    ) {
      throw new InputError(
        `${argumentName} gives more than the limit of ${formatCount(LIMITS.designColumns)} columns. ` +
          'Use fewer interactions, or factors with fewer levels.',
      );
    }
    const parts = term.map((variable) => expanded.variables[variable]);
    const own = cross(choices).map((product) => products.push(product) - 1);
    const curve = parts.find(isCurve);
    if (curve && parts.length > 1)
      throw frame.fault(
        curve,
        'cannot be part of an interaction. Add it on its own, and let the plain variable interact.',
      );
    return {
      label: parts.map(deparse).join(':'),
      columns: own,
      variables: sourcesOf(parts),
      ...(curve && { penalised: own.slice(straightColumns(curve, frame)) }),
    };
  });
  const columnNames = products.map(({ names }) => names.join(':'));
  checkDistinct(columnNames, argumentName);

  const offsets = expanded.offsets.flatMap((index) => {
    return bindArguments(expanded.variables[index] as Call, ['object'], argumentName)[0] ?? [];
  });
  const offset = sumOffsets(offsets, frame);
  const label = slopes.find((slope) => findFactor(slope, trial));
  if (label)
    throw frame.fault(
      label,
      'is a factor, but a random slope needs one number for each site. For a level of its own in each group, group by both.',
    );
  const slopeValues = slopes.map((slope) => frame.numbers(slope));
  const used = new Set(
    sourcesOf([...variables.map((variable) => variable.expression), ...offsets, ...slopes]),
  );
  remarkOnColumns(variables, frame, remarks);
  const recipe: DesignRecipe = {
    ...{ formula, argumentName, hasIntercept, columnNames, terms, variables, offsets },
    sources: listSources(variables, used, frame),
    names: [...columns].filter(([, column]) => used.has(column)),
    products: products.map(({ parts }) => parts),
    constants: frame.constants,
    ...(slopes.length > 0 && { slopes }),
    ...(frame.innerFactors.size > 0 && { innerFactors: [...frame.innerFactors] }),
  };
  return {
    matrix: multiplyOut(recipe, values, frame),
    ...offset,
    ...(slopes.length > 0 && { slopes: slopeValues }),
    columnNames,
    terms,
    hasIntercept,
    recipe,
    ...remarks,
  };
}

/** The fit's columns for other rows, with the fit's own levels, scalings and polynomial bases. */
export function applyDesign(recipe: DesignRecipe, table: Table): DesignValues {
  const { argumentName } = recipe;
  const index = new NameIndex(table.headers);
  const columns = recipe.names.map(([name, column]): [string, string] => {
    if (table.has(column)) return [name, column];
    const found = index.find(column, table.source);
    if (found < 0) throw noSuchColumn(column, table, argumentName);
    return [name, index.names[found]];
  });
  const frame = new Frame(table, new Map(columns), argumentName, recipe);
  const own = new Map(columns.map(([, column], at) => [recipe.names[at][1], column]));
  for (const source of recipe.sources) checkKinds(source, table, own.get(source.name) ?? source.name);
  const values = recipe.variables.map((variable) => evaluateVariable(variable, frame));
  return {
    matrix: multiplyOut(recipe, values, frame),
    ...sumOffsets(recipe.offsets, frame),
    ...(recipe.slopes && { slopes: recipe.slopes.map((slope) => frame.numbers(slope)) }),
  };
}
