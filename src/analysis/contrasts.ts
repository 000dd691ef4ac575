// The weights that turn coefficients into effects which can be compared: per standard deviation of a covariate.
import { columnOf, columnsOf, dot, type Matrix, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { orderOf } from '../work/sorting';
import type { Pausable } from '../work/turns';
import type { Variable } from './gradient-variables';

export interface Contrast {
  readonly name: string;
  readonly perSd: boolean;
  /** Columns of the design, and the weight of each one's coefficient. */
  readonly columns: readonly number[];
  readonly weights: readonly number[];
}

/** The numeric variables that have several columns to themselves, as with `poly(x, 2)` or `x + I(x^2)`. */
export function curvedVariables({ covariates }: ModelDefinition, variables: readonly Variable[]) {
  const terms = covariates.source?.recipe.terms ?? [];
  return variables.flatMap((variable) => {
    const own = terms.filter(({ variables: used }) => used.length === 1 && used[0] === variable.name);
    const columns = own.flatMap((term) => term.columns);
    return variable.kind === 'number' && columns.length > 1 ? [{ variable, columns }] : [];
  });
}

export function columnContrast(name: string, design: Matrix, k: number): Contrast {
  const values = columnOf(design, k);
  const { sd } = moments(values);
  const perSd = sd > 0 && values.some((value) => value !== 0 && value !== 1);
  return { name, perSd, columns: [k], weights: [perSd ? sd : 1] };
}

function standardised(values: Float64Array): Float64Array {
  const { mean, sd } = moments(values);
  return values.map((value) => (sd > 0 ? (value - mean) / sd : 0));
}

/** The first column is the covariate as the formula transforms it, if it rises or falls with the covariate. */
function* straightPart(x: Float64Array, first: Float64Array): Pausable<Float64Array> {
  const order = yield* orderOf(x);
  const direction = Math.sign(first[order[order.length - 1]] - first[order[0]]);
  const slack = 1e-9 * moments(first).sd;
  const isMonotone = order.every(
    (site, at) => at === 0 || direction * (first[site] - first[order[at - 1]]) >= -slack,
  );
  yield;
  return standardised(isMonotone && direction !== 0 ? first.map((value) => direction * value) : x);
}

/** The curve's regression, over the sites, on orthogonal linear and quadratic terms that each have an sd of 1. */
function* curveContrasts(
  name: string,
  x: Float64Array,
  design: Matrix,
  columns: readonly number[],
): Pausable<Contrast[]> {
  const all = columnsOf(design);
  const line = yield* straightPart(x, all[columns[0]]);
  yield;
  const squares = line.map((value) => value * value);
  const lean = dot(squares, line) / (x.length - 1);
  const bend = standardised(squares.map((value, i) => value - lean * line[i]));
  return Object.entries({ trend: line, curvature: bend }).map(([part, along]) => ({
    name: `${name} (${part})`,
    perSd: true,
    columns,
    weights: columns.map((k) => dot(all[k], along) / (x.length - 1)),
  }));
}

/** In the order of the design's columns, without the intercept. */
export function* contrastsOf(
  definition: ModelDefinition,
  variables: readonly Variable[],
  design: Matrix,
): Pausable<Contrast[]> {
  const { columns: names, terms } = definition.covariates;
  const curved = curvedVariables(definition, variables);
  const contrasts: Contrast[] = [];
  for (const k of terms.flatMap(({ columns }) => columns)) {
    const curve = curved.find(({ columns }) => columns.includes(k));
    if (!curve) contrasts.push(columnContrast(names[k], design, k));
    else if (k === curve.columns[0])
      contrasts.push(
        ...(yield* curveContrasts(curve.variable.name, curve.variable.values, design, curve.columns)),
      );
    yield;
  }
  return contrasts;
}
