// Reads and checks tables of coordinates.
import { cellOf, columnOf, columnsOf, type Matrix, matrixOf, moments } from '../../matrix';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { areDatesInDigits, type Table } from '../../table';
import { finiteMatrix } from '../inputs/align';
import { meaningOf, namesDegrees } from './axes';

export const EARTH_RADIUS_KM = 6371.0088;
const RADIANS = Math.PI / 180;

/** With `hasTime`, the last column is a time. */
export function coordinateMatrix(table: Table, longlat: boolean, hasTime = false): Matrix {
  const matrix = finiteMatrix(table, 'Every unit needs all its coordinates.');
  if (longlat && matrix.columns !== 2 + Number(hasTime)) {
    throw new InputError(
      `${table.source} has ${counted(matrix.columns, 'column')}, but longlat needs two: longitude and latitude. ` +
        'Name a time with the option time, give depth a level of its own, or project the degrees to the units of the other axes.',
    );
  }
  const bounds = columnsOf(matrix).map((_, k) => (longlat ? [360, 90].at(k) : undefined) ?? 1e15);
  bounds.forEach((bound, k) => {
    const row = columnOf(matrix, k).findIndex((value) => Math.abs(value) > bound);
    if (row < 0) return;
    const cause =
      longlat && k < 2
        ? `is not a ${k === 0 ? 'longitude' : 'latitude'} in degrees. Give longitude and then latitude, ` +
          'or leave longlat out for plane coordinates'
        : 'is too large. Express the coordinates in larger units';
    throw new InputError(`${table.place(row, table.columnNames[k])}: ${cellOf(matrix, row, k)} ${cause}.`);
  });
  return matrix;
}

/** Points on the unit sphere, a row each. */
export function onSphere(degrees: Matrix): Matrix {
  return matrixOf(degrees.rows, 3, (i, axis) => {
    const [longitude, latitude] = [cellOf(degrees, i, 0) * RADIANS, cellOf(degrees, i, 1) * RADIANS];
    return axis === 2
      ? Math.sin(latitude)
      : Math.cos(latitude) * (axis === 0 ? Math.cos(longitude) : Math.sin(longitude));
  });
}

/** The longitude and latitude beneath points in space. */
export function inDegrees(points: Matrix): Matrix {
  return matrixOf(points.rows, 2, (i, k) => {
    const [x, y, z] = [0, 1, 2].map((axis) => cellOf(points, i, axis));
    return (k === 0 ? Math.atan2(y, x) : Math.atan2(z, Math.hypot(x, y))) / RADIANS;
  });
}

function boxDiagonal(points: Matrix): number {
  return Math.hypot(
    ...columnsOf(points)
      .map((values) => moments(values))
      .map(({ min, max }) => max - min),
  );
}

/** The diagonal of the bounding box, where the default grid of the range ends. */
export function extentOf(coordinates: Matrix, longlat: boolean): number {
  if (!longlat) return boxDiagonal(coordinates);
  const [longitude, latitude] = columnsOf(coordinates).map((values) => moments(values));
  const corners = {
    rows: 2,
    columns: 2,
    values: Float64Array.of(longitude.min, longitude.max, latitude.min, latitude.max),
  };
  // Beyond half the globe, or across the date line, the corners say nothing of the distances between units.
  const chord = boxDiagonal(onSphere(longitude.max - longitude.min > 180 ? coordinates : corners));
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, chord / 2));
}

const firstTwo = (matrix: Matrix): Matrix => matrixOf(matrix.rows, 2, (i, k) => cellOf(matrix, i, k));

/** By their names, or by lying in a small patch of the globe's range, away from the origin. */
export function lookLikeDegrees(coordinates: Matrix, columns: readonly string[]): boolean {
  const named = [...columns.keys()].filter((k) => namesDegrees(columns[k]));
  if (coordinates.columns < 2 || (coordinates.columns > 2 && named.length === 0)) {
    return coordinates.columns > 2 && lookLikeDegrees(firstTwo(coordinates), columns.slice(0, 2));
  }
  const ranges = (coordinates.columns === 2 ? [0, 1] : named).map((k) => moments(columnOf(coordinates, k)));
  const reach = ranges.map(({ min, max }) => Math.max(-min, max));
  if (Math.max(...reach) > 360 || (reach.length > 1 && Math.min(...reach) > 90)) return false;
  if (named.length > 0) return true;
  const isFarOut = ranges.some(({ min, max }) => Math.max(min, -max) > Math.max(max - min, 10));
  return isFarOut && Math.max(...reach) <= 180 && !coordinates.values.every(Number.isInteger);
}

/** Whether the places crowd into a few cells of a lattice with a hundredth of their extent for a step. */
export function areTightClusters(coordinates: Matrix): boolean {
  const step = boxDiagonal(coordinates) / 100;
  const columns = columnsOf(coordinates);
  const [places, cells] = [new Set<string>(), new Set<string>()];
  for (let row = 0; row < coordinates.rows; row++) {
    places.add(columns.map((values) => values[row]).join());
    cells.add(columns.map((values) => Math.round((values[row] - values[0]) / step)).join());
    if (cells.size > 20) return false;
  }
  return places.size >= 5 * cells.size;
}

/** How to read an axis as dates, if every value is one in digits. A regular grid in metres can pass for that. */
export function dateOrderOf(values: Float64Array, column: string): string | undefined {
  const meaning = meaningOf(column);
  if (meaning !== undefined && meaning !== 'time') return undefined;
  const order = (['ymd', 'dmy', 'mdy'] as const).find((each) => areDatesInDigits(values, each));
  return order ?? (areDatesInDigits(values.map((month) => 100 * month + 1)) ? 'ym' : undefined);
}
