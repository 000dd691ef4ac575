// Where the cells of a raster lie.
import { count } from '../output/text';
import { InputError } from '../support/errors';
import { isInDegrees, isSameProjection, type Projection, projectionName } from './projection';

/** GDAL's geotransform: x of the first corner, its step per column and per row, and then the same for y. */
export type Transform = readonly [number, number, number, number, number, number];

export interface Grid {
  readonly width: number;
  readonly height: number;
  readonly transform: Transform;
  readonly projection: Projection;
}

/** A rectangle of cells. Columns and rows count from 0. */
export interface Window {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export interface Extent {
  readonly x: readonly [number, number];
  readonly y: readonly [number, number];
}

/** Two grids are the same if no corner is out by more than this share of a cell. */
const TOLERANCE = 0.01;

/** Add a half to the column and the row for the centre of a cell. */
export function placeOf({ transform: t }: Grid, column: number, row: number): [number, number] {
  return [t[0] + column * t[1] + row * t[2], t[3] + column * t[4] + row * t[5]];
}

export const isRotated = ({ transform: t }: Grid): boolean => t[2] !== 0 || t[4] !== 0;

/** In the square of the grid's units. */
export const cellSize = ({ transform: t }: Pick<Grid, 'transform'>): number =>
  Math.abs(t[1] * t[5] - t[2] * t[4]);

function positionOf(grid: Grid, x: number, y: number): [number, number] {
  const t = grid.transform;
  const [east, north] = [x - t[0], y - t[3]];
  if (!isRotated(grid)) return [east / t[1], north / t[5]];
  const determinant = t[1] * t[5] - t[2] * t[4];
  return [(east * t[5] - north * t[2]) / determinant, (north * t[1] - east * t[4]) / determinant];
}

/** The column and row that hold a place, if any do. The grid's outer edge counts, and longitudes go round. */
export function cellAt(grid: Grid, x: number, y: number): [number, number] | undefined {
  const { width, height, projection } = grid;
  const within = (position: number, size: number) => position >= -1e-9 && position <= size + 1e-9;
  const cell = (position: number, size: number) => Math.max(0, Math.min(size - 1, Math.floor(position)));
  for (const turn of isInDegrees(projection) && Math.abs(x) <= 360 ? [0, 360, -360] : [0]) {
    const [column, row] = positionOf(grid, x + turn, y);
    if (within(column, width) && within(row, height)) return [cell(column, width), cell(row, height)];
  }
  return undefined;
}

const cornersOf = ({ width, height }: Grid) =>
  [
    [0, 0],
    [width, 0],
    [0, height],
    [width, height],
  ] as const;

export function extentOf(grid: Grid): Extent {
  const corners = cornersOf(grid).map(([column, row]) => placeOf(grid, column, row));
  const along = (axis: number) =>
    [Math.min, Math.max].map((end) => end(...corners.map((corner) => corner[axis]))) as [number, number];
  return { x: along(0), y: along(1) };
}

export const coordinateText = (value: number): string => String(Number(value.toPrecision(9)));

export function extentText({ x, y }: Extent): string {
  return `x ${x.map(coordinateText).join(' to ')} and y ${y.map(coordinateText).join(' to ')}`;
}

/** The windows of this size that cover a larger one, row by row. Those at its edges are cut short. */
export function* windowsOver(whole: Window, size: Pick<Window, 'width' | 'height'>): Generator<Window> {
  const [right, bottom] = [whole.left + whole.width, whole.top + whole.height];
  for (let top = whole.top; top < bottom; top += size.height) {
    for (let left = whole.left; left < right; left += size.width)
      yield {
        left,
        top,
        width: Math.min(size.width, right - left),
        height: Math.min(size.height, bottom - top),
      };
  }
}

function differenceOf(grid: Grid, other: Grid): readonly [string, string, string] | undefined {
  const both = (what: string, text: (each: Grid) => string) => [what, text(grid), text(other)] as const;
  if (isSameProjection(grid.projection, other.projection) === false)
    return both('projections', ({ projection }) => projectionName(projection));
  const agree = cornersOf(grid).map(([column, row]) => {
    const [x, y] = positionOf(other, ...placeOf(grid, column, row));
    return [x - column, y - row];
  });
  const [start, end] = [agree[0], agree[3]];
  if (end.some((off, axis) => Math.abs(off - start[axis]) > 2 * TOLERANCE)) {
    return both('sizes of cell', ({ transform: t }) =>
      [Math.hypot(t[1], t[4]), Math.hypot(t[2], t[5])].map(coordinateText).join(' × '),
    );
  }
  const isAligned = agree.flat().every((off) => Math.abs(off) <= TOLERANCE);
  if (isAligned && grid.width === other.width && grid.height === other.height) return undefined;
  return both(
    'extents',
    (each) => `${count(each.width)} × ${count(each.height)} cells over ${extentText(extentOf(each))}`,
  );
}

/** The grid that all the files share, and what there is to doubt about that. */
export function sharedGrid(files: readonly { path: string; grid: Grid }[]): {
  grid: Grid;
  warnings: string[];
} {
  const first = files.find(({ grid }) => isInDegrees(grid.projection) !== undefined) ?? files[0];
  const warnings: string[] = [];
  for (const { path, grid } of files) {
    const difference = differenceOf(first.grid, grid);
    if (difference) {
      const [what, own, other] = difference;
      throw new InputError(
        `The grids of ${first.path} and ${path} differ in their ${what}: the first has ${own}, and the second ` +
          `${other}. Sympatry does not reproject or resample. Bring the layers to one grid, for example with ` +
          "terra's project() or resample(), or with gdalwarp.",
      );
    }
    if (isSameProjection(first.grid.projection, grid.projection) === undefined) {
      warnings.push(
        `${first.path} has ${projectionName(first.grid.projection)}, and ${path} has ${projectionName(grid.projection)}. ` +
          'Their cells have the same coordinates, so they were taken to be in the same projection.',
      );
    }
  }
  return { grid: first.grid, warnings };
}
