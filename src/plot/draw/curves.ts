// Each species' response to one covariate, over its data.
import { formatDay } from '../../table/dates';
import { drawChart, type Range, rangeOf, roundTicks } from './chart';
import type { Interval } from './rows';
import type { Point } from './labels';
import { drawSwatches } from './legend';
import type { Box, Sheet } from './sheet';
import { BLUE, INK, NEUTRAL, ORANGE } from './style';
import { tickLabel } from './text';

export interface CurvePanel {
  readonly species: string;
  readonly curve: readonly Interval[];
  /** The responses that can be told apart, and their means over stretches of the covariate. */
  readonly observed: readonly Point[];
  readonly means: readonly Point[];
  /** The model's means over the same stretches. */
  readonly ofModel: readonly Point[];
  /** The axis shows these, and larger responses are drawn at its end. */
  readonly span: Range;
}

export interface CurvesData {
  readonly covariate: string;
  readonly areDays: boolean;
  readonly response: string;
  readonly at: readonly number[];
  readonly panels: readonly CurvePanel[];
}

function drawPanel(sheet: Sheet, box: Box, data: CurvesData, panel: CurvePanel, hasLabel: boolean): void {
  const [x, y] = [rangeOf(data.at, 0.03), rangeOf(panel.span, 0.06)];
  const isSmall = box.width < 150;
  drawChart(sheet, {
    box,
    x: {
      domain: x,
      ticks: roundTicks(x, data.areDays ? 2 : isSmall ? 3 : 5),
      format: data.areDays ? formatDay : tickLabel,
      label: hasLabel ? data.covariate : undefined,
    },
    y: { domain: y, ticks: roundTicks(panel.span, isSmall ? 3 : 5) },
    marks: [],
  });
  const style = {
    italic: true,
    size: isSmall ? 10 : 11,
    maxWidth: box.width + 26,
    anchor: 'middle',
  } as const;
  sheet.text(box.x + box.width / 2 - 6, box.y - 8, panel.species, style);
  const place = (across: number, up: number) => {
    const shown = Math.min(panel.span[1], Math.max(panel.span[0], up));
    const [left, top] = [(across - x[0]) / (x[1] - x[0]), (y[1] - shown) / (y[1] - y[0])];
    return `${(box.x + left * box.width).toFixed(1)},${(box.y + top * box.height).toFixed(1)}`;
  };
  const line = (key: keyof Interval) => panel.curve.map((point, k) => place(data.at[k], point[key]));
  const dots = (points: readonly Point[], stroke: string, width: number) =>
    points.length > 0 &&
    sheet.path(points.map((point) => `M${place(point.x, point.y)}h0.01`).join(''), {
      stroke,
      'stroke-width': width,
      'stroke-linecap': 'round',
    });
  dots(panel.observed, NEUTRAL, isSmall ? 2 : 3);
  sheet.path(`M${[...line('lower'), ...line('upper').reverse()].join('L')}z`, {
    fill: BLUE,
    'fill-opacity': 0.25,
  });
  sheet.path(`M${line('mean').join('L')}`, { stroke: BLUE, 'stroke-width': 1.6, fill: 'none' });
  sheet.path(`M${panel.ofModel.map((point) => place(point.x, point.y)).join('L')}`, {
    stroke: ORANGE,
    'stroke-width': 1.2,
    fill: 'none',
  });
  dots(panel.means, INK, isSmall ? 3.2 : 4.5);
}

export function drawCurves(sheet: Sheet, data: CurvesData): void {
  const { length } = data.panels;
  const [columns, width, height] = length <= 9 ? [Math.min(3, length), 230, 160] : [7, 104, 64];
  const rows = Math.ceil(length / columns);
  const step = { x: width + (length <= 9 ? 50 : 38), y: height + 46 };
  data.panels.forEach((panel, k) => {
    const box = { x: (k % columns) * step.x, y: Math.floor(k / columns) * step.y, width, height };
    drawPanel(sheet, box, data, panel, k + columns >= length);
  });
  sheet.text(sheet.extent.x - 8, (rows * step.y - 46) / 2, data.response, { angle: 90, anchor: 'middle' });
  drawSwatches(sheet, [
    { label: 'Effect of the covariate', colour: BLUE, shape: 'line' },
    { label: 'Observed', colour: NEUTRAL, shape: 'dot' },
    { label: 'Mean of the observed', colour: INK, shape: 'dot' },
    { label: "The model's mean at those sites", colour: ORANGE, shape: 'line' },
  ]);
}
