// Tells why places miss a grid, where their coordinates make that plain.
import { cellAt, type Extent, extentOf, extentText, type Grid } from './grid';
import { isInDegrees, projectionName } from './projection';

export interface Places {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

function extentOfPlaces(places: Places): Extent {
  const along = (values: Float64Array) =>
    values.reduce<[number, number]>(
      ([low, high], value) =>
        Number.isNaN(value) ? [low, high] : [Math.min(low, value), Math.max(high, value)],
      [Infinity, -Infinity],
    );
  return { x: along(places.x), y: along(places.y) };
}

const couldBeDegrees = ({ x, y }: Extent): boolean =>
  x.every((end) => Math.abs(end) <= 360) && y.every((end) => Math.abs(end) <= 90.5);

export function shareInside(grid: Grid, { x, y }: Places): number {
  return x.reduce((sum, own, at) => sum + Number(cellAt(grid, own, y[at]) !== undefined), 0) / x.length;
}

/** "The sites span …, and the layers …" */
export function bothExtents(grid: Grid, places: Places, subject: string): string {
  return (
    `${subject} span ${extentText(extentOfPlaces(places))}, and the layers span ${extentText(extentOf(grid))}, ` +
    `with ${projectionName(grid.projection)}.`
  );
}

/** The cause and its remedy, for places of which none lies on the grid. */
export function plainCause(grid: Grid, places: Places): string | undefined {
  const fits = (x: Float64Array, y: Float64Array) => shareInside(grid, { x, y }) >= 0.5;
  if (fits(places.y, places.x))
    return 'They would lie on the layers with the two coordinates swapped. Name the eastward one first, in "xy" or --xy.';
  for (const [factor, units] of [
    [1000, 'in kilometres, and the layers in metres'],
    [0.001, 'in metres, and the layers in kilometres'],
  ] as const) {
    const [x, y] = [places.x, places.y].map((values) => values.map((value) => value * factor));
    if (!isInDegrees(grid.projection) && fits(x, y))
      return `They seem to be ${units}. Give them in the layers' units.`;
  }
  const gridInDegrees = isInDegrees(grid.projection) ?? couldBeDegrees(extentOf(grid));
  const placesInDegrees = couldBeDegrees(extentOfPlaces(places));
  if (gridInDegrees === placesInDegrees || (!gridInDegrees && couldBeDegrees(extentOf(grid))))
    return undefined;
  return `${placesInDegrees ? 'They look like degrees, but the layers are projected' : 'They are projected, but the layers are in degrees'}. ${REPROJECT}`;
}

export const REPROJECT =
  "Sympatry does not reproject: bring the sites and the layers to one projection, for example with terra's project().";

/** Whether the gap is ten times the size of either. In degrees that may just be another part of the world. */
export function isFarFrom(grid: Grid, places: Places): boolean {
  const [own, theirs] = [extentOf(grid), extentOfPlaces(places)];
  const size = Math.max(...[own.x, own.y, theirs.x, theirs.y].map(([low, high]) => high - low));
  const gaps = (['x', 'y'] as const).map((axis) =>
    Math.max(own[axis][0] - theirs[axis][1], theirs[axis][0] - own[axis][1]),
  );
  return !isInDegrees(grid.projection) && Math.max(...gaps) > 10 * size;
}
