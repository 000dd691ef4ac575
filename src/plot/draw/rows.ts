// Pictures with one row for each name.
import type { Axis } from './chart';
import type { Box, Marks, Sheet } from './sheet';
import { MUTED, NEUTRAL, STRIPE } from './style';
import { widest } from './text';

export interface Rows {
  readonly names: readonly string[];
  /** The height of one row, and of all. */
  readonly step: number;
  readonly height: number;
  readonly size: number;
  readonly labelWidth: number;
  /** Puts row k at the value k, from the top down. */
  readonly axis: Axis;
}

export const MAX_LABEL_WIDTH = 300;

/** Rows draw closer as they grow many, but never closer than their names can be read. */
export function rowsFor(names: readonly string[], total = names.length): Rows {
  const [step, size] = total <= 15 ? [22, 11] : total <= 50 ? [15, 11] : [11, 9.5];
  return {
    names,
    step,
    height: step * names.length,
    size,
    labelWidth: Math.min(widest(names, size), MAX_LABEL_WIDTH),
    axis: { domain: [names.length - 0.5, -0.5], ticks: [] },
  };
}

export function drawRowNames(
  sheet: Sheet,
  rows: Rows,
  x: number,
  anchor: 'start' | 'end',
  italic: boolean,
): void {
  rows.names.forEach((name, k) => {
    sheet.text(x, (k + 0.5) * rows.step, name, {
      size: rows.size,
      anchor,
      italic,
      maxWidth: MAX_LABEL_WIDTH,
    });
  });
}

export interface Interval {
  readonly mean: number;
  readonly lower: number;
  readonly upper: number;
}

/** An interval and a dot in each row, beside a line at 0. One without a `colour` is unclear: grey, with a hollow dot. */
export function intervalMarks(
  { plot }: Sheet,
  rows: Rows,
  intervals: readonly (Interval & { readonly colour?: string })[],
): Marks {
  const points = intervals.map(({ colour, ...own }, row) => ({
    ...own,
    row,
    stroke: colour ?? NEUTRAL,
    fill: colour ?? '#fff',
  }));
  const r = rows.step > 11 ? 3 : 2.3;
  return [
    plot.ruleX([0], { stroke: MUTED, strokeWidth: 0.8 }),
    plot.ruleY(points, { y: 'row', x1: 'lower', x2: 'upper', stroke: 'stroke', strokeWidth: 1.4 }),
    plot.dot(points, { x: 'mean', y: 'row', r, stroke: 'stroke', fill: 'fill', strokeWidth: 1.1 }),
  ];
}

/** Shades every other row, to lead the eye from a name to its marks. */
export function drawStripes(sheet: Sheet, rows: Rows, left: number, right: number): void {
  const stripes = rows.names.flatMap((_, k) =>
    k % 2 ? [`M${left},${k * rows.step}H${right}v${rows.step}H${left}z`] : [],
  );
  if (stripes.length > 0) sheet.path(stripes.join(''), { fill: STRIPE });
}

/** Cells of one colour share a path, which keeps a grid of 50,000 cells small. No colour leaves a cell empty. */
export function drawCells(
  sheet: Sheet,
  box: Box,
  [rows, columns]: readonly [number, number],
  colourAt: (row: number, column: number) => string | undefined,
): void {
  const [width, height] = [box.width / columns, box.height / rows];
  const paths = new Map<string, string>();
  for (let row = 0; row < rows; row++) {
    const colours = Array.from({ length: columns }, (_, column) => colourAt(row, column));
    for (let start = 0, end = 1; start < columns; start = end++) {
      const colour = colours[start];
      while (end < columns && colours[end] === colour) end++;
      if (colour === undefined) continue;
      const length = (end - start) * width;
      const cell = `M${box.x + start * width},${box.y + row * height}h${length}v${height}h${-length}z`;
      paths.set(colour, (paths.get(colour) ?? '') + cell);
    }
  }
  for (const [fill, d] of paths) sheet.path(d, { fill, 'shape-rendering': 'crispEdges' });
  sheet.rectangle(box, { fill: 'none', stroke: '#8c959f', 'stroke-width': 0.8 });
}
