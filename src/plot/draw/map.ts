// The factors of a spatial level, at the places of its units.
import { formatDay } from '../../table/dates';
import { drawChart, type Range, rangeOf, tiled } from './chart';
import { drawRamp } from './legend';
import type { Box, Sheet } from './sheet';
import { BLUE, DIVERGING, MUTED } from './style';

export interface MapFactor {
  readonly title: string;
  readonly note: string;
  /** By unit, or NaN to leave one out. */
  readonly scores: readonly number[];
}

export interface MapData {
  /** One axis gives a line, as for a time series; two give a map. */
  readonly axes: readonly { readonly name: string; readonly values: readonly number[] }[];
  /** Whether the one axis counts days since 1970. */
  readonly areDays?: boolean;
  /** The length of one unit of the first axis over that of the second. */
  readonly aspect: number;
  readonly factors: readonly MapFactor[];
  /** Panels in a row, where that has a meaning. */
  readonly columns?: number;
}

export function drawMap(sheet: Sheet, data: MapData): void {
  if (data.axes.length === 1) drawSeries(sheet, data);
  else drawPlaces(sheet, data);
}

function drawPlaces(sheet: Sheet, data: MapData): void {
  const [east, north] = data.axes;
  const [x, y] = [rangeOf(east.values, 0.05), rangeOf(north.values, 0.05)];
  const size = sizeFor(x, y, data.aspect, data.factors.length, data.columns);
  const most = data.columns ?? Math.max(1, Math.floor(980 / (size.width + 80)));
  const boxes = tiled(data.factors.length, most, size, { x: 80, y: 88 });
  const limit = rangeOf(
    data.factors.flatMap(({ scores }) => scores.filter(Number.isFinite).map(Math.abs)),
    0,
  )[1];
  const scale = { ...DIVERGING, domain: [-limit, limit] };
  const colour = sheet.colours(scale);
  const r = Math.min(7, Math.max(1.2, 0.3 * Math.sqrt((size.width * size.height) / east.values.length)));

  data.factors.forEach(({ title, note, scores }, k) => {
    const dots = scores
      .map((score, unit) => ({
        x: east.values[unit],
        y: north.values[unit],
        fill: colour(score),
      }))
      .filter((_, unit) => Number.isFinite(scores[unit]));
    const outline = r > 2.5 ? { stroke: MUTED, strokeWidth: 0.5 } : {};
    drawChart(sheet, {
      box: boxes[k],
      title,
      subtitle: note,
      x: { domain: widened(x, size.width / data.aspect, y, size.height), label: east.name },
      y: { domain: widened(y, size.height, x, size.width / data.aspect), label: north.name },
      marks: [sheet.plot.dot(dots, { x: 'x', y: 'y', fill: 'fill', r, ...outline })],
    });
  });
  drawRamp(sheet, 'Factor score', scale);
}

/** True to the ground, unless that would leave a sliver. */
function sizeFor(
  x: Range,
  y: Range,
  aspect: number,
  panels: number,
  columns = 1,
): Pick<Box, 'width' | 'height'> {
  const shape = (aspect * (x[1] - x[0])) / (y[1] - y[0]);
  const longest = panels === 1 && shape > 1 ? 560 : Math.min(400, 840 / columns);
  const shortest = Math.max(170, longest * Math.min(shape, 1 / shape));
  return shape >= 1 ? { width: longest, height: shortest } : { width: shortest, height: longest };
}

/** Widens a range until a pixel covers as much ground on its axis as on the other. */
function widened(own: Range, ownPixels: number, other: Range, otherPixels: number): Range {
  const extra = Math.max(0, ((other[1] - other[0]) / otherPixels) * ownPixels - (own[1] - own[0])) / 2;
  return [own[0] - extra, own[1] + extra];
}

function drawSeries(sheet: Sheet, { axes: [axis], areDays, factors }: MapData): void {
  const { plot } = sheet;
  const areYears = axis.values.every((value) => value > 1000 && value < 3000);
  const format = areDays ? (days: number) => formatDay(Math.round(days)) : areYears ? String : undefined;
  const boxes = tiled(factors.length, 1, { width: 640, height: 140 }, { x: 0, y: 88 });
  factors.forEach(({ title, note, scores }, k) => {
    const points = scores
      .map((score, unit) => ({ score, x: axis.values[unit] }))
      .filter(({ score }) => Number.isFinite(score))
      .sort((a, b) => a.x - b.x);
    drawChart(sheet, {
      box: boxes[k],
      title,
      subtitle: note,
      x: { domain: rangeOf(axis.values, 0.01), label: axis.name, format },
      y: { domain: rangeOf([0, ...scores]), label: 'Factor score' },
      marks: [
        plot.ruleY([0], { stroke: MUTED, strokeWidth: 0.8 }),
        plot.line(points, { x: 'x', y: 'score', stroke: BLUE }),
        plot.dot(points.length <= 200 ? points : [], { x: 'x', y: 'score', fill: BLUE, r: 2 }),
      ],
    });
  });
}
