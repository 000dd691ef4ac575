// The shape and the optimum of each species' response to a covariate, within the surveyed range.
import { cellOf, columnOf, type Matrix, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { listOf, type Pausable } from '../work/turns';
import { gradientSites } from './gradient-sites';
import { type Variable, variablesOf } from './gradient-variables';
import type { Effects, Shape } from './results';

type Curve = Effects['curves'][number];

/** β as [draw, row, species]. */
export interface Coefficients {
  readonly values: Float32Array;
  readonly draws: number;
  readonly species: number;
}

const POINTS = 41;

/** Fills [draw, point], up to a constant in each draw. */
function fillCurves(
  curves: Float64Array,
  design: Matrix,
  { values, draws, species }: Coefficients,
  j: number,
): void {
  curves.fill(0);
  for (let k = 0; k < design.columns; k++) {
    if (moments(columnOf(design, k)).sd === 0) continue;
    for (let draw = 0; draw < draws; draw++) {
      const beta = values[(draw * values.length) / draws + k * species + j];
      for (let at = 0; at < POINTS; at++) curves[draw * POINTS + at] += beta * cellOf(design, at, k);
    }
  }
}

function highestOf(curve: Float64Array, sign = 1): number {
  let best = 0;
  for (let at = 1; at < curve.length; at++) if (sign * curve[at] > sign * curve[best]) best = at;
  return best;
}

/** In steps of the grid, from the parabola through the highest point and its neighbours. */
function peakOf(curve: Float64Array): number {
  const at = highestOf(curve);
  if (at === 0 || at === POINTS - 1) return at;
  const [left, right] = [curve[at] - curve[at - 1], curve[at] - curve[at + 1]];
  return at + (left - right) / (2 * (left + right));
}

/** The points between which the curve rises most, or with a `sign` of −1 falls most. */
function longestRise(curve: Float64Array, sign = 1): [from: number, to: number] {
  let [from, to, lowest] = [0, 0, 0];
  for (let at = 1; at < curve.length; at++) {
    if (sign * curve[at] < sign * curve[lowest]) lowest = at;
    if (sign * (curve[at] - curve[lowest]) > sign * (curve[to] - curve[from])) [from, to] = [lowest, at];
  }
  return [from, to];
}

/** A hump stands above both ends of the range, at the place where the mean curve is highest. */
function shapeOf(
  curves: Float64Array,
  needed: number,
  valueAt: (step: number) => number,
): Curve['shapes'][number] {
  const draws = Array.from({ length: curves.length / POINTS }, (_, d) =>
    curves.subarray(d * POINTS, (d + 1) * POINTS),
  );
  const mean = new Float64Array(POINTS).map((_, at) => draws.reduce((sum, curve) => sum + curve[at], 0));
  const [top, bottom, end] = [highestOf(mean), highestOf(mean, -1), POINTS - 1];
  const [rise, fall] = [longestRise(mean), longestRise(mean, -1)];
  const claims: [Shape, (curve: Float64Array) => boolean][] = [
    ['hump', (curve) => curve[top] > Math.max(curve[0], curve[end])],
    ['trough', (curve) => curve[bottom] < Math.min(curve[0], curve[end])],
    ['wavy', (curve) => curve[rise[1]] > curve[rise[0]] && curve[fall[1]] < curve[fall[0]]],
    ['rising', (curve) => curve[end] > curve[0]],
    ['falling', (curve) => curve[end] < curve[0]],
  ];
  const supports = claims.map(([, holds]) => draws.filter(holds).length / draws.length);
  const found = supports.findIndex((support) => support >= needed);
  if (found < 0) return { shape: 'unclear', support: Math.max(...supports) };
  const [[shape], support] = [claims[found], supports[found]];
  if (shape !== 'hump') return { shape, support };
  const peaks = Float64Array.from(draws, peakOf).sort();
  const [middle, lower, upper] = [0.5, 1 - needed, needed].map((p) =>
    valueAt(peaks[Math.round(p * (peaks.length - 1))]),
  );
  return { shape, support, optimum: { mean: middle, lower, upper } };
}

/** The other covariates are at their mean or commonest level, which matters only in an interaction. */
export function* curveOf(
  definition: ModelDefinition,
  variable: Variable & { kind: 'number' },
  beta: Coefficients,
  support: number,
): Pausable<Curve> {
  const { min, max } = moments(variable.values);
  const valueAt = (step: number) => Math.min(max, min + ((max - min) * step) / (POINTS - 1));
  const { designs } = yield* gradientSites(definition, yield* variablesOf(definition), variable, {
    covariate: variable.name,
    along: Array.from({ length: POINTS }, (_, step) => valueAt(step)),
    follows: false,
    at: new Map(),
    units: new Map(),
    coordinates: new Map(),
  });
  const curves = new Float64Array(beta.draws * POINTS);
  const shapes = yield* listOf(beta.species, 16 * curves.length, (j) => {
    fillCurves(curves, designs[designs.length > 1 ? j : 0], beta, j);
    return shapeOf(curves, support, valueAt);
  });
  const expectedWrong = shapes.reduce((sum, own) => sum + (own.shape === 'unclear' ? 0 : 1 - own.support), 0);
  return { covariate: variable.name, shapes, expectedWrong };
}
