// What was observed against what the model reproduces.
import { type Axis, type Chart, drawChart, rangeOf, roundTicks, tiled } from './chart';
import type { Interval } from './rows';
import { histogram } from './histogram';
import { drawSwatches } from './legend';
import type { PlotLibrary, Sheet } from './sheet';
import { BLUE, INK, MUTED, VERMILION } from './style';
import { percent } from './text';

export interface CheckPoint extends Interval {
  readonly observed: number;
}

export type CheckPanel = { readonly title: string; readonly note: string } & (
  | { readonly kind: 'species'; readonly points: readonly CheckPoint[] }
  | { readonly kind: 'richness'; readonly points: readonly (CheckPoint & { readonly richness: number })[] }
  | { readonly kind: 'community'; readonly point: CheckPoint; readonly simulated: readonly number[] }
);

export interface ChecksData {
  readonly panels: readonly CheckPanel[];
  /** The probability that the intervals hold. */
  readonly interval: number;
}

type Content = Pick<Chart, 'x' | 'y' | 'marks'>;

const SIMULATED = { fill: BLUE, fillOpacity: 0.25 };

export const isOutside = ({ observed, lower, upper }: CheckPoint): boolean =>
  observed < lower || observed > upper;

export function drawChecks(sheet: Sheet, { panels, interval }: ChecksData): void {
  const [most, size] =
    panels.length > 9 ? [4, { width: 180, height: 150 }] : [3, { width: 240, height: 180 }];
  const boxes = tiled(panels.length, most, size, { x: 66, y: 90 });
  panels.forEach((panel, k) => {
    drawChart(sheet, {
      box: boxes[k],
      title: panel.title,
      subtitle: panel.note,
      ...contentOf(sheet.plot, panel),
    });
  });
  drawSwatches(sheet, [
    { label: 'Simulated from the model', colour: '#bfdcec' },
    { label: `Observed, within the ${percent(interval)} interval`, colour: INK, shape: 'dot' },
    { label: 'Observed, outside it', colour: VERMILION, shape: 'dot' },
  ]);
}

const colourOf = (point: CheckPoint) => (isOutside(point) ? VERMILION : INK);

function contentOf(plot: PlotLibrary, panel: CheckPanel): Content {
  if (panel.kind === 'community') {
    const { point, simulated } = panel;
    const bins = histogram(simulated, rangeOf(simulated, 0.001), Math.min(20, new Set(simulated).size));
    const top = Math.max(...bins.map(({ share }) => share)) * 1.08;
    return {
      x: { domain: rangeOf([point.observed, ...simulated], 0.08), label: panel.title },
      y: { domain: [0, 1.04 * top], ticks: [] },
      marks: [
        plot.rect(bins, { x1: 'from', x2: 'to', y1: () => 0, y2: 'share', ...SIMULATED }),
        plot.ruleX([point.observed], {
          y1: () => 0,
          y2: () => top,
          stroke: colourOf(point),
          strokeWidth: 1.6,
        }),
        plot.dot([[point.observed, top]], { fill: colourOf(point), r: 3 }),
      ],
    };
  }
  if (panel.kind === 'richness') {
    const { points } = panel;
    const domain = rangeOf(
      points.flatMap(({ richness }) => [richness - 0.5, richness + 0.5]),
      0.01,
    );
    const bars = points.map((point) => ({ ...point, from: point.richness - 0.5, to: point.richness + 0.5 }));
    return {
      x: { domain, ticks: roundTicks(domain, 6).filter(Number.isInteger), label: 'Species at a site' },
      y: {
        domain: rangeOf([0, ...points.flatMap(({ observed, upper }) => [observed, upper])]),
        label: 'Sites',
      },
      marks: [
        plot.rect(bars, { x1: 'from', x2: 'to', y1: 'lower', y2: 'upper', ...SIMULATED }),
        plot.dot(points, { x: 'richness', y: 'observed', fill: colourOf, r: 2.2 }),
      ],
    };
  }
  const points = panel.points.toSorted((a, b) => Number(isOutside(a)) - Number(isOutside(b)));
  const axis = axisFor(points);
  const diagonal = axis.domain.map((end) => [end, end]);
  return {
    x: { ...axis, label: 'Observed' },
    y: { ...axis, label: 'Simulated' },
    marks: [
      plot.line(diagonal, { stroke: MUTED, strokeWidth: 0.8, strokeDasharray: '4 3' }),
      plot.ruleX(points, {
        x: 'observed',
        y1: 'lower',
        y2: 'upper',
        stroke: BLUE,
        strokeOpacity: 0.25,
        strokeWidth: 2.5,
      }),
      plot.dot(points, { x: 'observed', y: 'mean', fill: colourOf, r: points.length > 60 ? 1.5 : 2.2 }),
    ],
  };
}

/** Counts span orders of magnitude; on a linear axis one species would flatten the rest. */
function axisFor(points: readonly CheckPoint[]): Axis {
  const values = points.flatMap(({ observed, mean, lower, upper }) => [observed, mean, lower, upper]);
  const [low, high] = rangeOf(values, 0);
  const median = Float64Array.from(points, ({ observed }) => observed).sort()[points.length >> 1];
  if (low < 0 || high < 20 || high < 15 * median) return { domain: rangeOf(values) };
  const [from, to] = rangeOf(values.map(Math.log1p)).map((end) => Math.sign(end) * Math.expm1(Math.abs(end)));
  return { domain: [from, to], scale: 'symlog' };
}
