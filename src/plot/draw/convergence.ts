// R-hat and effective sample size of every quantity, by parameter, against their limits.
import { type Axis, drawChart, rangeOf } from './chart';
import { drawSwatches } from './legend';
import { drawRowNames, drawStripes, type Rows, rowsFor } from './rows';
import type { Sheet } from './sheet';
import { BLUE, INK, VERMILION } from './style';
import { tickLabel } from './text';

export interface ConvergenceData {
  readonly parameters: readonly {
    readonly name: string;
    readonly rhat: readonly number[];
    readonly ess: readonly number[];
  }[];
  readonly limits: { readonly rhat: number; readonly ess: number };
}

const MAX_DOTS = 300;
const WIDTH = 340;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

export function drawConvergence(sheet: Sheet, { parameters, limits }: ConvergenceData): void {
  const names = parameters.map(({ name, rhat }) => `${name} (${tickLabel(rhat.length)})`);
  const rows: Rows = { ...rowsFor(names, 1), step: 36, height: 36 * names.length };
  drawStripes(sheet, rows, -rows.labelWidth - 14, 2 * WIDTH + 36);

  const strip = (
    x: number,
    axis: Axis,
    groups: number[][],
    limit: number,
    isGood: (value: number) => boolean,
  ) => {
    const dots = groups.flatMap((values, row) =>
      values.map((value, k) => ({
        value,
        row: row + (((k * GOLDEN + 0.5) % 1) - 0.5) * 0.64,
        colour: isGood(value) ? BLUE : VERMILION,
      })),
    );
    drawChart(sheet, {
      box: { x, y: 0, width: WIDTH, height: rows.height },
      x: axis,
      y: rows.axis,
      marks: [
        sheet.plot.dot(dots, { x: 'value', y: 'row', fill: 'colour', r: 2.2, fillOpacity: 0.6 }),
        sheet.plot.ruleX([limit], { stroke: INK, strokeDasharray: '4 3' }),
      ],
    });
  };
  const rhat = parameters.map((parameter) => quantiles(parameter.rhat));
  const rhatAxis = { domain: rangeOf([1, limits.rhat, ...rhat.flat()]), label: 'R-hat (lower is better)' };
  strip(0, rhatAxis, rhat, limits.rhat, (value) => value < limits.rhat);
  const ess = parameters.map((parameter) => quantiles(parameter.ess.map((value) => Math.max(value, 1))));
  const [low, high] = rangeOf([Math.max(limits.ess, 1), ...ess.flat()].map(Math.log), 0.08).map(Math.exp);
  const essAxis = {
    domain: [low, high],
    scale: 'log',
    label: 'Effective sample size (higher is better)',
  } as const;
  strip(WIDTH + 36, essAxis, ess, Math.max(limits.ess, 1), (value) => value >= limits.ess);

  drawRowNames(sheet, rows, -10, 'end', false);
  drawSwatches(sheet, [
    { label: `Within the limit (R-hat < ${limits.rhat}, ESS ≥ ${limits.ess})`, colour: BLUE, shape: 'dot' },
    { label: 'Outside it', colour: VERMILION, shape: 'dot' },
  ]);
}

/** Evenly spaced order statistics, the extremes among them, stand in for values too many to draw. */
function quantiles(values: readonly number[]): number[] {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  if (sorted.length <= MAX_DOTS) return [...sorted];
  return Array.from(
    { length: MAX_DOTS },
    (_, k) => sorted[Math.round((k * (sorted.length - 1)) / (MAX_DOTS - 1))],
  );
}
