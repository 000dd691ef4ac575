// Adds the values of raster layers to a table of sites, at the sites' coordinates.
import { counted } from '../../output/text';
import { cellAt, coordinateText, type Grid, sharedGrid } from '../../raster/grid';
import { type CheckedRasters, type ReadLayersOptions, rasterSources } from '../../raster/input';
import { classColumn, filesOf, findLayer, type Layer, layerPlace, openLayers } from '../../raster/layers';
import { bothExtents, type Places, plainCause, REPROJECT } from '../../raster/misplaced';
import { projectionName } from '../../raster/projection';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import type { Column } from '../../table/column';
import { findName, listNames, quote } from '../../text';
import { directionOf } from '../hmsc/axes';

/** The column and row of each site's cell, or undefined for a site without coordinates. */
type Cells = readonly (readonly [number, number] | undefined)[];

function placesOf(sites: Table, [x, y]: readonly string[]): Places {
  return { x: sites.sharedNumbers(x), y: sites.sharedNumbers(y) };
}

/** Of several pairs, such as x, y and lon, lat, it takes the one that lies on the grid. */
function coordinateColumns(sites: Table, grid: Grid): readonly string[] {
  const named = (direction: string) =>
    sites.columnNames.filter((name) => directionOf(name) === direction && sites.kind(name) !== 'text');
  const pairs = named('east').flatMap((x) => named('north').map((y) => [x, y]));
  const fitting = pairs.filter((pair) => {
    const { x, y } = placesOf(sites, pair);
    return x.some((own, site) => cellAt(grid, own, y[site]));
  });
  if (pairs.length === 1 || fitting.length === 1) return fitting.at(0) ?? pairs[0];
  throw new InputError(
    `${sites.source} has ${pairs.length > 0 ? 'several pairs of columns that could be' : 'no columns that are named like'} ` +
      'coordinates. Name the two with the option "xy" or with --xy, the eastward one first. ' +
      `Its columns are ${listNames(sites.columnNames, 12)}.`,
  );
}

function cellsOf(sites: Table, xy: readonly string[], grid: Grid): Cells {
  const places = placesOf(sites, xy);
  const cells = Array.from(places.x, (x, site) => cellAt(grid, x, places.y[site]));
  const placed = [...cells.keys()].filter((site) => !Number.isNaN(places.x[site] + places.y[site]));
  const outside = placed.filter((site) => !cells[site]);
  if (outside.length === 0) return cells;
  const extents = bothExtents(grid, places, `The sites' ${xy.map(quote).join(' and ')}`);
  if (outside.length === placed.length) {
    const cause = plainCause(grid, places) ?? `They are probably in another projection. ${REPROJECT}`;
    throw new InputError(`${sites.source}: no site lies on the layers. ${extents} ${cause}`);
  }
  const [first] = outside;
  throw new InputError(
    `${sites.place(first)}: the site at ${coordinateText(places.x[first])}, ${coordinateText(places.y[first])} lies ` +
      `outside the layers${outside.length > 1 ? `, as ${counted(outside.length - 1, 'other site does', 'other sites do')}` : ''}. ` +
      `${extents} Correct the coordinates, leave such sites out, or use layers that cover them.`,
  );
}

/** By layer. It goes through each file a strip or a tile at a time, and skips those without sites. */
async function valuesAt(
  layers: readonly Layer[],
  cells: Cells,
  signal?: AbortSignal,
): Promise<Float64Array[]> {
  const values = layers.map(() => new Float64Array(cells.length).fill(NaN));
  const visits = cells.flatMap((cell, site) =>
    cell ? { site, left: cell[0], top: cell[1], width: 1, height: 1 } : [],
  );
  for (const file of filesOf(layers)) {
    const { width, height } = file.blocks;
    const rank = ({ left, top }: (typeof visits)[number]) =>
      Math.floor(top / height) * file.grid.width + Math.floor(left / width);
    try {
      for (const window of visits.toSorted((a, b) => rank(a) - rank(b))) {
        file.forgetOutside(window);
        for (const [k, { file: own, band }] of layers.entries())
          if (own === file) [values[k][window.site]] = await file.read(band, window, signal);
      }
    } finally {
      await file.close();
    }
  }
  return values;
}

function gapNote(sites: Table, layer: Layer, values: Float64Array): string[] {
  const gaps = [...values.keys()].filter((site) => Number.isNaN(values[site]));
  if (gaps.length === 0) return [];
  const names = gaps.map((site) => sites.rowNames?.[site] ?? `row ${site + 1}`);
  return [
    `${layerPlace(layer)} has no data at ${counted(gaps.length, 'site')} (${listNames(names)}), so ${quote(layer.name)} is missing there.`,
  ];
}

/** Paths are relative to `folder`. */
export async function withLayers(
  sites: Table,
  rasters: CheckedRasters,
  { xy: stated, signal, folder }: ReadLayersOptions & { readonly folder?: string },
): Promise<Table> {
  const layers = await openLayers(rasterSources(rasters, folder), signal);
  for (const layer of layers) {
    // This refuses two layers of one name.
    findLayer(layers, layer.name);
    if (findName(layer.name, sites.headers, sites.source) < 0) continue;
    throw new InputError(
      `${quote(layer.name)} is both a column of ${sites.source} and the layer in ${layerPlace(layer)}. ` +
        'Leave one of them out, or rename it.',
    );
  }
  const { grid, warnings } = sharedGrid(filesOf(layers));
  const xy = stated ?? coordinateColumns(sites, grid);
  const values = await valuesAt(layers, cellsOf(sites, xy, grid), signal);
  const columns = layers.map(({ name, classes }, k): Column =>
    classes ? classColumn(name, values[k], classes) : { name, kind: 'number', values: values[k] },
  );
  const data = sites.toData();
  return Table.fromData({
    ...data,
    source: `${data.source} with its layers`,
    columns: [...data.columns, ...columns],
    notes: [
      ...data.notes,
      `Read ${listNames(
        layers.map(({ name }) => name),
        12,
      )} from the layers, in the cell at each site's ` +
        `${xy.map(quote).join(' and ')}. The layers have ${projectionName(grid.projection)}.`,
      ...layers.flatMap((layer, k) => gapNote(sites, layer, values[k])),
    ],
    warnings: [...sites.warnings, ...warnings],
  });
}
