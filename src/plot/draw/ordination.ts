// Units and species on the main axes of a level's factors.
import { type Axis, drawChart, type Range, rangeOf } from './chart';
import { drawLabels, type Point } from './labels';
import { drawRamp, drawSwatches } from './legend';
import type { Sheet } from './sheet';
import { BLUE, CATEGORIES, GRID, NEUTRAL, SEQUENTIAL, VERMILION } from './style';

export type UnitColours = { readonly name: string } & (
  | { readonly values: readonly number[] }
  | { readonly levels: readonly string[]; readonly codes: readonly number[] }
);

export interface OrdinationData {
  /** That of the units' panel. */
  readonly title: string;
  readonly species: readonly string[];
  /** Two, or one, which is then drawn against its ranks. */
  readonly axes: readonly {
    readonly label: string;
    readonly scores: readonly number[];
    readonly loadings: readonly number[];
  }[];
  readonly colours?: UnitColours;
  /** Their names, if they are few enough to show. */
  readonly units?: readonly string[];
}

const SIDE = 400;

export function drawOrdination(sheet: Sheet, data: OrdinationData): void {
  const { species, axes, colours, units } = data;
  const [scores, loadings] = [axes.map((axis) => axis.scores), axes.map((axis) => axis.loadings)];
  const height = Math.round(SIDE * Math.min(1, Math.max(0.45, ...[scores, loadings].map(shapeOf))));
  const panel = (left: number, title: string, values: (readonly number[])[], room: number, style: object) => {
    const box = { x: left, y: 0, width: SIDE, height };
    const { x, y, points } = layOut(values, room, height / SIDE);
    drawChart(sheet, {
      box,
      title,
      x: { ...x, label: axes[0].label },
      y: { ...y, label: axes.at(1)?.label ?? 'In order of rank' },
      marks: [
        sheet.plot.ruleX([0], { stroke: GRID }),
        sheet.plot.ruleY(axes.length > 1 ? [0] : [], { stroke: GRID }),
        sheet.plot.dot(points, { x: 'x', y: 'y', ...style }),
      ],
    });
    const share = (value: number, { domain: [low, high] }: Axis) => (value - low) / (high - low);
    const pixels = points.map((point) => ({
      x: left + SIDE * share(point.x, x),
      y: height * (1 - share(point.y, y)),
    }));
    return { box, pixels };
  };

  const r = Math.min(4.5, Math.max(1.8, 45 / Math.sqrt(scores[0].length)));
  const fill = colours ? fillsOf(sheet, colours) : BLUE;
  const ofUnits = panel(0, data.title, scores, units ? 1.25 : 1.06, {
    r,
    fill,
    fillOpacity: 0.85,
    stroke: '#fff',
    strokeWidth: r / 8,
  });
  const hasManyColours = colours && 'levels' in colours && colours.levels.length > CATEGORIES.length;
  const labels = hasManyColours
    ? centresOf(colours, ofUnits.pixels)
    : (units ?? []).map((name, k) => ({ name, ...ofUnits.pixels[k] }));
  drawLabels(sheet, { ...ofUnits.box, width: SIDE - 55 }, labels, {
    most: labels.length,
    italic: false,
    radius: r,
  });
  const { box, pixels } = panel(SIDE + 70, 'Species', loadings, 1.35, { r: 2.6, fill: VERMILION });
  const named = species.map((name, j) => ({
    name,
    ...pixels[j],
    reach: Math.hypot(...loadings.map((l) => l[j])),
  }));
  drawLabels(
    sheet,
    box,
    named.sort((a, b) => b.reach - a.reach),
  );

  if (!colours || hasManyColours) return;
  if ('values' in colours) drawRamp(sheet, colours.name, rampOf(colours.values));
  else
    drawSwatches(
      sheet,
      colours.levels.map((name, k) => ({
        label: `${colours.name}: ${name}`,
        colour: CATEGORIES[k],
        shape: 'dot',
      })),
    );
}

const MOST_CENTRES = 60;

function centresOf({ levels, codes }: Extract<UnitColours, { levels: unknown }>, points: readonly Point[]) {
  return levels.slice(0, MOST_CENTRES).flatMap((name, code) => {
    const own = points.filter((_, unit) => codes[unit] === code);
    const mean = (key: keyof Point) => own.reduce((sum, point) => sum + point[key], 0) / own.length;
    return own.length > 0 ? { name, x: mean('x'), y: mean('y') } : [];
  });
}

const lengthOf = ([low, high]: Range) => high - low;
const rangesOf = (values: (readonly number[])[]) => values.map((axis) => rangeOf([0, ...axis], 0));

/** The height that the points need, for a width of 1. */
function shapeOf(values: (readonly number[])[]): number {
  return values.length > 1
    ? lengthOf(rangesOf(values)[1]) / lengthOf(rangesOf(values)[0])
    : values[0].length / 30;
}

/** Both axes get one scale, so that distances are true. */
function layOut(
  values: (readonly number[])[],
  room: number,
  shape: number,
): { x: Axis; y: Axis; points: Point[] } {
  const [ranges, sides] = [rangesOf(values), [1, shape]];
  const half = (room * Math.max(...ranges.map((range, k) => lengthOf(range) / sides[k]))) / 2;
  const [x, y] = ranges.map(([low, high], k): Axis => {
    const middle = (low + high) / 2;
    return { domain: [middle - half * sides[k], middle + half * sides[k]] };
  });
  const [first] = values;
  if (values.length > 1) return { x, y, points: first.map((value, k) => ({ x: value, y: values[1][k] })) };
  const points: Point[] = [];
  [...first.keys()]
    .sort((a, b) => first[a] - first[b])
    .forEach((k, rank) => (points[k] = { x: first[k], y: rank }));
  return { x, y: { domain: rangeOf([-0.5, first.length - 0.5]), ticks: [] }, points };
}

const rampOf = (values: readonly number[]) => ({ ...SEQUENTIAL, domain: rangeOf(values, 0) });

function fillsOf(sheet: Sheet, colours: UnitColours): string[] {
  if ('levels' in colours)
    return colours.codes.map((code) => (code < 0 ? NEUTRAL : CATEGORIES[code % CATEGORIES.length]));
  const shade = sheet.colours(rampOf(colours.values));
  return colours.values.map((value) => (Number.isFinite(value) ? shade(value) : NEUTRAL));
}
