// Quantile residuals: their distribution, their trends, and their likeness between sites.
import { formatDay } from '../../table/dates';
import { type Chart, drawChart, rangeOf, tiled } from './chart';
import type { Point } from './labels';
import { drawSwatches } from './legend';
import type { Box, Sheet } from './sheet';
import { BLUE, MUTED, NEUTRAL, VERMILION } from './style';

export type ResidualPanel = { readonly title: string; readonly note: string; readonly failed: boolean } & (
  | { readonly kind: 'quantiles'; readonly points: readonly Point[] }
  | {
      readonly kind: 'spread';
      readonly lines: readonly { readonly due: number; readonly points: readonly Point[] }[];
    }
  | {
      readonly kind: 'trend';
      readonly covariate: string;
      readonly areDays: boolean;
      /** A species' means lie within this of 0 in 95% of the stretches, if the model is right. */
      readonly chance: number;
      readonly lines: readonly { readonly isNamed: boolean; readonly points: readonly Point[] }[];
    }
  | {
      readonly kind: 'likeness';
      readonly bars: readonly { readonly name: string; readonly size: number; readonly failed: boolean }[];
    }
);

const DASHED = { stroke: MUTED, strokeWidth: 0.8, strokeDasharray: '4 3' };
const XY = { x: 'x', y: 'y' };

function contentOf({ plot }: Sheet, panel: ResidualPanel): Pick<Chart, 'x' | 'y' | 'marks'> {
  const colour = panel.failed ? VERMILION : BLUE;
  if (panel.kind === 'quantiles') {
    const domain = rangeOf(panel.points.flatMap(({ x, y }) => [x, y]));
    return {
      x: { domain, label: 'Standard normal' },
      y: { domain, label: 'Residual' },
      marks: [
        plot.line(
          domain.map((end) => [end, end]),
          DASHED,
        ),
        plot.dot(panel.points, { ...XY, fill: colour, r: 1.8 }),
      ],
    };
  }
  if (panel.kind === 'spread') {
    const values = panel.lines.flatMap(({ points }) => points.map(({ y }) => y));
    return {
      x: { domain: [0, 1], label: 'Rank of the prediction, within species' },
      y: { domain: rangeOf([-2, 2, ...values]), label: 'Residual' },
      marks: panel.lines.flatMap(({ due, points }) => [
        plot.ruleY([due], DASHED),
        plot.line(points, { ...XY, stroke: colour, strokeWidth: due === 0 ? 2 : 1.2 }),
      ]),
    };
  }
  if (panel.kind === 'trend') {
    const { lines, chance } = panel;
    const all = lines.flatMap(({ points }) => points);
    const reach = all.reduce((most, { y }) => Math.max(most, Math.abs(y)), 1.3 * chance);
    return {
      x: {
        domain: rangeOf(all.map(({ x }) => x)),
        label: panel.covariate,
        format: panel.areDays ? formatDay : undefined,
      },
      y: { domain: rangeOf([-reach, reach]), label: 'Mean residual' },
      marks: [
        ...lines
          .toSorted((a, b) => Number(a.isNamed) - Number(b.isNamed))
          .map(({ isNamed, points }) =>
            plot.line(points, {
              ...XY,
              stroke: isNamed ? VERMILION : NEUTRAL,
              strokeWidth: isNamed ? 1.5 : lines.length > 15 ? 0.6 : 1,
            }),
          ),
        plot.ruleY([-chance, chance], DASHED),
      ],
    };
  }
  const bars = panel.bars.map(({ size, failed }, row) => ({
    size,
    top: row + 0.05,
    bottom: row + 0.4,
    colour: failed ? VERMILION : BLUE,
  }));
  return {
    x: {
      domain: rangeOf([-0.02, 0.1, ...bars.map(({ size }) => size)]),
      label: 'Correlation of the residuals',
    },
    y: { domain: [rowsIn(panel) - 0.4, -0.4], ticks: [] },
    marks: [
      plot.rect(bars, { x1: () => 0, x2: 'size', y1: 'top', y2: 'bottom', fill: 'colour' }),
      plot.ruleX(bars, { x: () => 0, y1: 'top', y2: 'bottom', stroke: MUTED }),
    ],
  };
}

const rowsIn = ({ bars }: ResidualPanel & { kind: 'likeness' }) => Math.max(4, bars.length);

function drawPanel(sheet: Sheet, box: Box, panel: ResidualPanel): void {
  drawChart(sheet, { box, title: panel.title, subtitle: panel.note, ...contentOf(sheet, panel) });
  if (panel.kind !== 'likeness') return;
  panel.bars.forEach(({ name }, row) => {
    const y = box.y + ((row + 0.45) * box.height) / rowsIn(panel) - 7;
    sheet.text(box.x + 2, y, name, { size: 10, halo: true, maxWidth: box.width });
  });
}

export function drawResiduals(sheet: Sheet, panels: readonly ResidualPanel[]): void {
  const boxes = tiled(panels.length, 3, { width: 240, height: 170 }, { x: 66, y: 90 });
  panels.forEach((panel, k) => drawPanel(sheet, boxes[k], panel));
  if (panels.some(({ failed }) => failed))
    drawSwatches(sheet, [{ label: 'A test failed here', colour: VERMILION }]);
}
