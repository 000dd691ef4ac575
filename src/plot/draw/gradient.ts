// Predictions along a covariate, with their bands.
import { formatDay } from '../../table/dates';
import { type Axis, drawChart, rangeOf, tiled } from './chart';
import type { Interval } from './rows';
import type { Box, Marks, Sheet } from './sheet';
import { BLUE, MUTED } from './style';
import { shortened, widest } from './text';

export interface GradientPanel {
  readonly title?: string;
  readonly isSpecies: boolean;
  readonly covariate: string;
  readonly response: string;
  /** The covariate's values, or its levels. */
  readonly at:
    | { readonly values: readonly number[]; readonly areDays?: boolean }
    | { readonly levels: readonly string[] };
  readonly predictions: readonly Interval[];
  /** Wider intervals, which also hold the variation between units. They are cut off at the `span`. */
  readonly spread?: { readonly lower: readonly number[]; readonly upper: readonly number[] };
  /** The covariate at the fitted sites. */
  readonly rug: readonly number[];
  /** Values that the axis must include, so that panels compare. */
  readonly span: readonly number[];
}

const LEVEL_WIDTH = 110;

/** Each `together` panels in turn show one response, and get a row of their own if they fit. */
export function drawGradients(sheet: Sheet, panels: readonly GradientPanel[], together: number): void {
  const byCount = panels.length === 4 ? 4 : panels.length <= 12 ? 3 : 5;
  const most = together > 1 && together <= 5 ? together : byCount;
  const [width, height] =
    panels.length === 1 ? [420, 270] : most <= 3 ? [240, 170] : [most === 4 ? 180 : 150, 125];
  const levelRoom = Math.max(...panels.map((panel) => slantedHeight(panel, width)));
  const boxes = tiled(panels.length, most, { width, height }, { x: 68, y: 76 + levelRoom });
  panels.forEach((panel, k) => drawPanel(sheet, boxes[k], panel));
}

/** The extra height that levels need if they do not fit side by side, else 0. */
function slantedHeight({ at }: GradientPanel, width: number): number {
  if (!('levels' in at)) return 0;
  const longest = widest(at.levels, 10);
  return longest + 6 <= width / at.levels.length ? 0 : Math.min(longest, LEVEL_WIDTH) * 0.7;
}

function drawPanel(sheet: Sheet, box: Box, panel: GradientPanel): void {
  const { plot } = sheet;
  const { at, predictions } = panel;
  const points = predictions.map((interval, k) => ({ ...interval, x: 'values' in at ? at.values[k] : k }));
  const domain = rangeOf([...panel.span, ...predictions.flatMap((p) => [p.lower, p.mean, p.upper])], 0.06);
  const { spread } = panel;
  const wide = (spread ? points : []).map(({ x }, k) => ({
    x,
    lower: Math.max(domain[0], spread?.lower[k] ?? 0),
    upper: Math.min(domain[1], spread?.upper[k] ?? 0),
  }));
  const ends = { x: 'x', y1: 'lower', y2: 'upper' };
  const slant = slantedHeight(panel, box.width);
  let x: Axis;
  let marks: Marks;
  if ('values' in at) {
    const [low, high] = rangeOf(at.values, 0);
    // One tick to a pixel is all that can be seen.
    const pixels = new Map(
      panel.rug.map((value) => [Math.round(((value - low) / (high - low)) * box.width), value]),
    );
    const rug = [...pixels.values()].filter((value) => value >= low && value <= high);
    x = { domain: [low, high], label: panel.covariate, format: at.areDays ? formatDay : undefined };
    marks = [
      plot.areaY(wide, { ...ends, fill: BLUE, fillOpacity: 0.1 }),
      plot.areaY(points, { ...ends, fill: BLUE, fillOpacity: 0.28 }),
      plot.line(points, { x: 'x', y: 'mean', stroke: BLUE, strokeWidth: 2 }),
      plot.ruleX(rug, { insetTop: box.height - 4, stroke: MUTED, strokeOpacity: 0.6, strokeWidth: 0.7 }),
    ];
  } else {
    x = {
      domain: [-0.5, at.levels.length - 0.5],
      ticks: at.levels.map((_, k) => k),
      format: (k) => (slant > 0 ? '' : shortened(at.levels[k], box.width, 10)),
      label: slant > 0 ? undefined : panel.covariate,
    };
    marks = [
      plot.ruleX(wide, { ...ends, stroke: BLUE, strokeOpacity: 0.1, strokeWidth: 14 }),
      plot.ruleX(points, { ...ends, stroke: BLUE, strokeOpacity: 0.35, strokeWidth: 6 }),
      plot.dot(points, { x: 'x', y: 'mean', fill: BLUE, r: 4 }),
    ];
  }
  const titleStyle = panel.isSpecies ? { italic: true, bold: false } : {};
  drawChart(sheet, {
    box,
    x,
    y: { domain, label: panel.response, grid: true },
    marks,
    title: panel.title,
    titleStyle,
  });

  if (slant === 0 || !('levels' in at)) return;
  const bottom = box.y + box.height;
  at.levels.forEach((level, k) => {
    const style = { size: 10, colour: MUTED, angle: 45, anchor: 'end', maxWidth: LEVEL_WIDTH } as const;
    sheet.text(box.x + ((k + 0.5) * box.width) / at.levels.length, bottom + 9, level, style);
  });
  sheet.text(box.x + box.width / 2, bottom + slant + 26, panel.covariate, {
    anchor: 'middle',
    maxWidth: box.width,
  });
}
