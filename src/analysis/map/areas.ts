// The areas that totals are for: the rows of a table or the cells of layers, in zones, each site with its weight.
import type { ModelDefinition } from '../../model/definition';
import { EARTH_RADIUS_KM } from '../../model/hmsc/coordinates';
import type { Findings } from '../../output/findings';
import { counted, rounded } from '../../output/text';
import { cellSize, type Grid, placeOf } from '../../raster/grid';
import { epsgCode, isInDegrees, metresPerUnit } from '../../raster/projection';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import { compareAsR, quote } from '../../text';
import { RasterCells } from './cells';

export interface AreaPart {
  readonly table: Table;
  readonly weights: Float64Array;
}

export interface Areas {
  /** The values of `by`, in order, or one undefined. */
  readonly zones: readonly (string | undefined)[];
  parts(
    zone: string | undefined,
    onProgress: (share: number) => void,
  ): AsyncIterable<AreaPart> | Iterable<AreaPart>;
  /** Call it after the last part. */
  finish(): void;
}

interface AreaOptions {
  readonly by?: string;
  readonly weight?: number | string;
  readonly siteArea?: number;
  readonly signal?: AbortSignal;
}

const MOST_ZONES = 1000;
const WEB_MERCATOR = 3857;
const RADIANS = Math.PI / 180;

function addZones(zones: Set<string>, table: Table, by: string): void {
  for (const label of table.labels(by)) if (label !== null) zones.add(label);
  if (zones.size > MOST_ZONES) {
    throw new InputError(
      `by: ${quote(by)} has over ${MOST_ZONES} values, and each would get a total. Name a variable of years or zones.`,
    );
  }
}

function sorted(zones: ReadonlySet<string>): string[] {
  const areNumbers = [...zones].every((label) => Number.isFinite(Number(label)));
  return [...zones].sort(areNumbers ? (a, b) => Number(a) - Number(b) : compareAsR);
}

function weighted(
  table: Table,
  { weight = 1 }: AreaOptions,
  sizeAt: (row: number) => number = () => 1,
): AreaPart {
  const own =
    typeof weight === 'string' ? table.sharedNumbers(weight) : new Float64Array(table.rowCount).fill(weight);
  const row = own.findIndex((value) => !(value >= 0 && value < Infinity));
  if (row >= 0)
    throw new InputError(`${table.place(row, String(weight))}: a weight must be a number, and 0 or more.`);
  return { table, weights: own.map((value, at) => value * sizeAt(at)) };
}

function inZone({ table, weights }: AreaPart, by: string | undefined, zone: string | undefined): AreaPart {
  if (by === undefined) return { table, weights };
  const labelAt = table.labelReader(by);
  const rows = [...weights.keys()].filter((row) => labelAt(row) === zone);
  return { table: table.selectRows(rows), weights: Float64Array.from(rows, (row) => weights[row]) };
}

export function areasOfTable(given: Table, options: AreaOptions, findings: Findings): Areas {
  const { by, siteArea } = options;
  if (siteArea !== undefined)
    throw new InputError(
      'siteArea is for rasters, whose cells have an area. With a table, give each row its weight.',
    );
  if (given.rowCount === 0) throw new InputError(`${given.source} has no rows.`);
  // A row keeps its name, and so its own random effects, in whichever zone it is.
  const codes = Int32Array.from({ length: given.rowCount }, (_, row) => row);
  const numbered = {
    name: '',
    kind: 'text',
    labels: given.rowNames ? [] : Array.from(codes, (row) => `row ${row + 1}`),
    codes,
  } as const;
  const whole = weighted(
    given.rowNames
      ? given
      : Table.fromData({ ...given.toData(), nameColumn: numbered, areNamesStated: true }),
    options,
  );
  const zones = new Set<string>();
  if (by !== undefined) {
    addZones(zones, given, by);
    const gaps = given.labels(by).filter((label) => label === null).length;
    if (gaps > 0)
      findings.warn(`${quote(by)} is missing in ${counted(gaps, 'row')}, which no total includes.`);
  }
  return {
    zones: by === undefined ? [undefined] : sorted(zones),
    parts: (zone) => [inZone(whole, by, zone)],
    finish: () => undefined,
  };
}

/** In square metres, for a cell in this column and row. On the globe it is that of a sphere. */
function cellAreas(grid: Grid, findings: Findings): (column: number, row: number) => number {
  const { projection } = grid;
  if (isInDegrees(projection)) {
    const atEquator = cellSize(grid) * (1000 * EARTH_RADIUS_KM * RADIANS) ** 2;
    return (column, row) => atEquator * Math.cos(placeOf(grid, column + 0.5, row + 0.5)[1] * RADIANS);
  }
  const metres = metresPerUnit(projection);
  const area = cellSize(grid) * (metres ?? 1) ** 2;
  if (metres === undefined)
    findings.warn('The layers do not state their unit of length, so it was taken to be the metre.');
  if (epsgCode(projection) === WEB_MERCATOR)
    findings.warn(
      'The layers are in Web Mercator, which overstates areas away from the equator. Use an equal-area projection.',
    );
  findings.note(`A cell covers ${rounded(area)} square metres.`);
  return () => area;
}

export async function areasOfRasters(
  definition: ModelDefinition,
  options: AreaOptions & Parameters<typeof RasterCells.open>[1],
  constants: readonly string[],
  findings: Findings,
): Promise<Areas> {
  const { by, weight, siteArea, signal } = options;
  const further = [by, weight].filter((name) => typeof name === 'string');
  const cells = await RasterCells.open(definition, options, constants, further);
  const { grid } = cells;
  const size = cells.tileSize(1);
  const areaOf = siteArea === undefined ? undefined : cellAreas(grid, findings);
  if (siteArea === undefined && typeof weight !== 'string') {
    const remark = `Each cell counts as ${counted(weight ?? 1, 'site')}`;
    if (isInDegrees(grid.projection))
      findings.warn(
        `${remark}, although cells of longitude and latitude shrink towards the poles. Give siteArea.`,
      );
    else findings.note(`${remark}. To scale the totals to the cells' area, give siteArea.`);
  }
  const zones = new Set<string>();
  if (by !== undefined) for await (const { table } of cells.tiles(size, signal)) addZones(zones, table, by);
  return {
    zones: by === undefined ? [undefined] : sorted(zones),
    async *parts(zone, onProgress) {
      let done = 0;
      for await (const { window, table, columns, rows } of cells.tiles(size, signal)) {
        const sizeAt =
          areaOf && siteArea !== undefined
            ? (at: number) => areaOf(columns[at], rows[at]) / siteArea
            : undefined;
        yield inZone(weighted(table, options, sizeAt), by, zone);
        onProgress((done += window.width * window.height) / (grid.width * grid.height));
      }
    },
    finish: () => findings.take(cells),
  };
}
