import { abortSignal, options } from '../options/rules';
import { type RasterInput, rastersRule, type ReadLayersOptions, xyRule } from '../raster/input';
import { readTable, type Table, type TableInput, toTable } from '../table';

/** The table of sites, or the one at a path, with a further column for each layer: its value in the site's cell. */
export async function readLayers(
  rasters: RasterInput,
  sites: TableInput | string,
  given: ReadLayersOptions = {},
): Promise<Table> {
  const { xy, signal } = options({ xy: xyRule, signal: abortSignal }).check(given, '');
  const sources = rastersRule.check(rasters, 'rasters');
  const table = typeof sites === 'string' ? await readTable(sites, { signal }) : toTable(sites, 'sites');
  const { withLayers } = require('../model/inputs/layers') as typeof import('../model/inputs/layers');
  return withLayers(table, sources, { xy, signal });
}
