// The spatial process of a level: its places, its method and the grid of its range.
import { cellOf, columnOf, columnsOf, type Matrix, moments } from '../../matrix';
import type { Findings } from '../../output/findings';
import { counted, rounded } from '../../output/text';
import type { SpaceSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { listNames, quote } from '../../text';
import { type Axis, countOf } from '../inputs/align';
import { longitudeFirst, matchAxes, tellLongitude } from './axes';
import {
  areTightClusters,
  coordinateMatrix,
  dateOrderOf,
  EARTH_RADIUS_KM,
  extentOf,
  lookLikeDegrees,
  onSphere,
} from './coordinates';
import { checkCovariance, distanceMatrix } from './distances';
import { defaultGrid, givenGrid, type Grid } from './grid';
import { DEFAULT_KNOTS, knotsFor, MOST_KNOTS } from './knots';
import { type LevelArguments, refuseUnused } from './options';
import { geometricRangeGrid, type Spacing } from './range-grid';
import { buildTime, refuseZeroRange, timeColumn } from './time';
import { alignUnits } from './units';

/** Up to here, a level that names no method gets the exact process. */
const MOST_UNITS_FOR_FULL = 300;
const SLOW_UNITS_FOR_FULL = 2000;
const DEFAULT_NEIGHBOURS = { inSpace: 10, withTime: 15 };
/** The work per unit grows with the cube of its neighbours. */
const MOST_NEIGHBOURS = 500;
/** A range this many times the level's extent is likely in other units, as metres for kilometres. */
const FAR_BEYOND_EXTENT = 20;

type Method = Pick<SpaceSpec, 'method' | 'neighbours'>;

function automaticMethod(
  { sKnot, nNeighbours }: LevelArguments,
  units: Axis,
): [SpaceSpec['method'], reason: string] {
  if (sKnot) return ['GPP', 'sKnot is given'];
  if (nNeighbours !== undefined) return ['NNGP', 'nNeighbours is given'];
  const reason = `the level has ${countOf(units)} (Full up to ${MOST_UNITS_FOR_FULL}, NNGP beyond)`;
  return [units.names.length <= MOST_UNITS_FOR_FULL ? 'Full' : 'NNGP', reason];
}

function chooseMethod(given: LevelArguments, units: Axis, place: string, findings: Findings): Method {
  const [automatic, reason] = automaticMethod(given, units);
  const {
    sMethod: method = automatic,
    nNeighbours = DEFAULT_NEIGHBOURS[given.time === undefined ? 'inSpace' : 'withTime'],
  } = given;
  if (!given.sMethod) findings.note(`${place}: sMethod is ${method}, chosen because ${reason}.`);
  if (method === 'Full' && units.names.length > SLOW_UNITS_FOR_FULL) {
    findings.warn(`${place}: the full process is slow and large for ${countOf(units)}. Set sMethod to NNGP.`);
  }
  if (method !== 'GPP') refuseUnused(given, ['sKnot'], `sMethod is ${method}, not GPP`, place);
  if (method !== 'NNGP') {
    refuseUnused(given, ['nNeighbours'], `sMethod is ${method}, not NNGP`, place);
    return { method };
  }
  const neighbours = Math.max(1, Math.min(nNeighbours, units.names.length - 1));
  if (given.nNeighbours !== undefined && neighbours < nNeighbours)
    findings.note(
      `${place}: nNeighbours was lowered to ${neighbours}, since the level has ${countOf(units)}.`,
    );
  if (neighbours <= MOST_NEIGHBOURS) return { method, neighbours };
  throw new InputError(
    `${place}.nNeighbours is ${nNeighbours}, and the limit is ${MOST_NEIGHBOURS}. Lower it, ` +
      'or set sMethod to Full.',
  );
}

function coordinateSpacing(coordinates: Matrix, longlat: boolean): Spacing {
  const axes = columnsOf(longlat ? onSphere(coordinates) : coordinates);
  // Between near neighbours, which are all that is asked for, a chord is as long as its arc.
  const unit = longlat ? EARTH_RADIUS_KM : 1;
  const distance = (from: number, to: number) => {
    let sum = 0;
    for (const values of axes) sum += (values[from] - values[to]) ** 2;
    return unit * Math.sqrt(sum);
  };
  return { units: coordinates.rows, distance, extent: extentOf(coordinates, longlat) };
}

function rangeGrid(
  { alphapw, prior }: LevelArguments,
  spacing: Spacing,
  place: string,
  findings: Findings,
): Grid {
  if (alphapw) {
    const given = givenGrid(alphapw, `${place}.alphapw`);
    const shortest = given.grid.find((range) => range > 0) ?? 0;
    if (shortest > FAR_BEYOND_EXTENT * spacing.extent) {
      findings.warn(
        `${place}: the shortest range of alphapw is ${rounded(shortest)}, but the units span only ` +
          `${rounded(spacing.extent)}, so they would be almost alike. Give ranges in the units of the distances.`,
      );
    }
    return given;
  }
  if (spacing.extent > 0)
    return prior === 'exchangeable' ? geometricRangeGrid(spacing) : defaultGrid(spacing.extent);
  throw new InputError(
    `${place}: all its units are at one place, so there is no range to estimate. Leave out sData or distMat.`,
  );
}

function readKnots(
  { sKnot, longlat = false }: LevelArguments,
  coordinates: Matrix,
  columns: readonly string[],
  place: string,
  findings: Findings,
): Matrix {
  if (!sKnot) {
    const knots = knotsFor(coordinates, DEFAULT_KNOTS, longlat);
    findings.note(
      `${place}: sKnot is not given, so ${counted(knots.rows, 'knot')} were laid out over the units.`,
    );
    return knots;
  }
  if (sKnot.rowCount === 0 || sKnot.rowCount > MOST_KNOTS) {
    throw new InputError(
      `${sKnot.source} has ${counted(sKnot.rowCount, 'knot')}. Give between 1 and ${MOST_KNOTS}, or use NNGP.`,
    );
  }
  findings.take(sKnot);
  const knots = coordinateMatrix(
    matchAxes(sKnot, columns, { owner: 'sData', arePlaces: true, longlat }, findings),
    longlat,
  );
  const rowAt = new Map<string, number>();
  for (let row = 0; row < knots.rows; row++) {
    const key = columnsOf(knots)
      .map((values) => values[row])
      .join();
    const earlier = rowAt.get(key);
    if (earlier !== undefined)
      throw new InputError(
        `${sKnot.place(row)}: this knot is at the same place as knot ${earlier + 1}. Leave one out.`,
      );
    rowAt.set(key, row);
  }
  const isApart = columnsOf(knots).some((values, k) => {
    const [own, units] = [moments(values), moments(columnsOf(coordinates)[k])];
    return Math.max(own.min - units.max, units.min - own.max) > extentOf(coordinates, false);
  });
  if (isApart)
    findings.warn(
      `${place}: the knots lie far from every unit. Check that sKnot and sData share one coordinate system.`,
    );
  return knots;
}

function warnOfAxes(
  longlat: boolean | undefined,
  sData: Table,
  coordinates: Matrix,
  place: string,
  findings: Findings,
): void {
  const { columnNames: columns, hasColumnNames } = sData;
  if (longlat) {
    const { min, max } = moments(columnOf(coordinates, 0));
    if (tellLongitude(columns) || Math.max(-min, max) > 90) return;
    const taken = `${place}: ${quote(columns[0])} was taken as the longitude and ${quote(columns[1])} as the latitude`;
    if (hasColumnNames) findings.warn(`${taken}, by their order alone. Name them lon and lat.`);
    else findings.note(`${taken}.`);
    return;
  }
  if (longlat === undefined && lookLikeDegrees(coordinates, columns)) {
    findings.warn(
      `${place}: the values look like degrees, but are taken as plane coordinates, which distorts distances. ` +
        (columns.length === 2
          ? 'Set longlat to true, or to false if it is not degrees.'
          : 'A degree, about 111 km, counts as 1 of each other axis. Put all axes in like units, ' +
            'or set longlat to false if it is not degrees.'),
    );
  }
  warnOfDates(sData, coordinates, place, findings);
}

function warnOfDates(sData: Table, coordinates: Matrix, place: string, findings: Findings): void {
  sData.columnNames.forEach((column, k) => {
    if (sData.kind(column) === 'date')
      findings.note(`${place}: ${quote(column)} holds dates, which count as days.`);
    const order = dateOrderOf(columnOf(coordinates, k), column);
    if (order === undefined) return;
    findings.warn(
      `${place}: ${quote(column)} looks like dates written in digits, but is taken as plain numbers, ` +
        'which jump between months and years. Write the dates as 2021-01-04' +
        (order === 'ym'
          ? '.'
          : `, or read the table with the option dateOrder (--date-order), such as "${order}".`),
    );
  });
}

/** `given.sData` is already keyed by unit. */
export function buildSpace(
  given: LevelArguments,
  units: Axis,
  place: string,
  findings: Findings,
): { spec: SpaceSpec; columns?: string[] } | undefined {
  const { sData, distMat, longlat = false } = given;
  if (sData && distMat) throw new InputError(`${place} has both sData and distMat. Give only one of them.`);
  if (longlat && !sData) refuseUnused(given, ['longlat'], 'the level has no sData', place);
  const time = timeColumn(given, place);
  if (distMat) {
    const method = chooseMethod(given, units, place, findings);
    if (method.method === 'GPP')
      throw new InputError(
        `${place}: GPP needs coordinates to place its knots. Give sData, or use Full or NNGP with distMat.`,
      );
    const distances = distanceMatrix(distMat, units, findings);
    const distance = (from: number, to: number) => cellOf(distances, to, from);
    const spacing = { units: distances.rows, distance, extent: moments(distances.values).max };
    const grid = rangeGrid(given, spacing, place, findings);
    checkCovariance(distances, grid.grid, units.names, distMat.source);
    return { spec: { ...method, distances, ...grid } };
  }
  if (!sData) {
    refuseUnused(
      given,
      ['sMethod', 'nNeighbours', 'sKnot', 'alphapw'],
      'the level has neither sData nor distMat',
      place,
    );
    return undefined;
  }

  const method = chooseMethod(given, units, place, findings);
  const axes = sData.columnNames.filter((column) => column !== time);
  const columns = longlat ? longitudeFirst(axes) : axes;
  const aligned = alignUnits(sData, units, 'coordinates', findings);
  const coordinates = coordinateMatrix(aligned.selectColumns(columns), longlat);
  findings.match(
    `${place}: ${longlat ? 'longitude and latitude' : 'the coordinates'} are ${listNames(columns)}.`,
  );
  warnOfAxes(given.longlat, sData.selectColumns(columns), coordinates, place, findings);
  if (!given.alphapw && given.prior !== 'exchangeable' && areTightClusters(coordinates)) {
    findings.warn(
      `${place}: the units lie in tight clusters, and the default grid has no range as short as a cluster. ` +
        'Give alphapw ranges that grow by factors, from the spacing within a cluster upwards.',
    );
  }
  const spec = {
    ...method,
    coordinates,
    longlat,
    ...(method.method === 'GPP' && { knots: readKnots(given, coordinates, columns, place, findings) }),
    ...rangeGrid(given, coordinateSpacing(coordinates, longlat), place, findings),
  };
  if (time === undefined) return { spec, columns };
  refuseZeroRange(spec, `${place}.alphapw`);
  const ofTime = aligned.selectColumns([time]);
  const times = coordinateMatrix(ofTime, false);
  warnOfDates(ofTime, times, place, findings);
  return {
    spec: {
      ...spec,
      coordinates: coordinateMatrix(aligned.selectColumns([...columns, time]), longlat, true),
      time: buildTime(given, ofTime, times, extentOf(coordinates, longlat), place, findings),
    },
    columns: [...columns, time],
  };
}
