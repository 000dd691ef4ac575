// The time axis of a field that changes with time.
import { columnOf, type Matrix, moments } from '../../matrix';
import type { Findings } from '../../output/findings';
import type { SpaceSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { findName, listNames, quote, suggest } from '../../text';
import { givenGrid, type Grid } from './grid';
import { type LevelArguments, refuseUnused } from './options';
import { geometricRangeGrid } from './range-grid';

/** A pattern may last far longer than the survey, so the grid of τ goes on to this many times its span. */
const LONGEST_RANGE = 20;
/** In the search for neighbours, the whole span of time counts as this share of the extent in space. */
const SPAN_AS_EXTENT = 0.4;

/** The column of sData that `time` names, if it is given. */
export function timeColumn(given: LevelArguments, place: string): string | undefined {
  const { time, sData, prior, sMethod, sKnot } = given;
  if (time === undefined) {
    refuseUnused(given, ['taupw'], 'the level has no time', place);
    return undefined;
  }
  const fault = (cause: string) => new InputError(`${place}.time ${cause}`);
  if (!sData)
    throw fault(
      'names a column of sData, which is not given. Give each unit its coordinates and its time there.',
    );
  if (prior !== 'exchangeable')
    throw fault('needs factors that share their ranges. Set prior to "exchangeable".');
  if (sMethod === 'GPP' || sKnot) throw fault('cannot be used with knots. Use Full or NNGP.');
  const { columnNames, source } = sData;
  const at = findName(time, columnNames, source);
  if (at < 0)
    throw fault(
      `is ${quote(time)}, but ${source} has the columns ${listNames(columnNames)}.${suggest(time, columnNames)}`,
    );
  if (columnNames.length === 1)
    throw fault(`is the only column of ${source}. Add the coordinates, or leave time out.`);
  return columnNames[at];
}

export function refuseZeroRange({ grid }: Grid, place: string): void {
  if (grid[0] === 0)
    throw new InputError(
      `${place} has the range 0, which a field with time cannot take. Leave that row out.`,
    );
}

/** `times` has the one column, and `extent` is the level's in space. */
export function buildTime(
  { taupw }: LevelArguments,
  table: Table,
  times: Matrix,
  extent: number,
  place: string,
  findings: Findings,
): NonNullable<SpaceSpec['time']> {
  const distinct = Float64Array.from(new Set(columnOf(times, 0)));
  const { min, max } = moments(distinct);
  const name = quote(table.columnNames[0]);
  if (!(max > min))
    throw new InputError(
      `${place}: ${name} is the same for all units, so nothing can change with time. Leave time out.`,
    );
  if (!(extent > 0))
    throw new InputError(
      `${place}: all its units are at one place. Use ${name} as the only coordinate, without time.`,
    );
  findings.match(`${place}: the time is ${name}.`);
  const distance = (from: number, to: number) => Math.abs(distinct[from] - distinct[to]);
  const grid = taupw
    ? givenGrid(taupw, `${place}.taupw`)
    : geometricRangeGrid({ units: distinct.length, distance, extent: LONGEST_RANGE * (max - min) });
  refuseZeroRange(grid, `${place}.taupw`);
  return { ...grid, pace: (SPAN_AS_EXTENT * extent) / (max - min) };
}
