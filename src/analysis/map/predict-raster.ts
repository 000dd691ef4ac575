// Predictions from raster layers to a GeoTIFF on their grid.
import type { FittedModel } from '../../fit/fitted-model';
import { options as optionsRule, text } from '../../options/rules';
import type { RasterInput } from '../../raster/input';
import { writeRaster } from '../../raster/write';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import type { SeededOptions } from '../options';
import { checkOutput } from '../predict-file';
import type { RasterReport } from '../results';
import { MAP_RULES, MapBands } from './bands';
import type { CellOptions } from './cells';
import type { Constant } from './constants';

export type BandKind = 'species' | 'richness' | 'outside';
export type MapType = 'expected' | 'linear' | 'presence' | 'whenPresent' | 'occupancy';

export interface PredictRasterOptions extends CellOptions, SeededOptions {
  /** The covariates. They are matched to the model's variables by name. */
  readonly rasters: RasterInput;
  /** The GeoTIFF to write. If the prediction fails, a file that was there stays whole. */
  readonly out: string;
  /** Variables that have one value in every cell, such as the year or the effort. */
  readonly at?: Readonly<Record<string, Constant>>;
  /** A band per species (the default), one of richness, or one of how far a cell lies outside the fitted covariates. */
  readonly bands?: BandKind | readonly BandKind[];
  /** Only these species get a band. Richness counts them all. */
  readonly species?: string | readonly string[];
  /** Expected values (the default), the linear predictor, or a part of the response, as in `predict`. */
  readonly type?: MapType;
  /** For the ordinal family: maps the probability of this class. */
  readonly class?: string | number;
  /** The posterior median in place of the mean. */
  readonly median?: boolean;
  /** Adds bands for the ends of the central interval that holds this probability. */
  readonly interval?: number;
}

const rule = optionsRule({ ...MAP_RULES, out: text('the path of a file') }, ['rasters', 'out']);

export async function predictRaster(fit: FittedModel, options: PredictRasterOptions): Promise<RasterReport> {
  const { out, ...given } = rule.check(options, '');
  if (!/\.(geo)?tiff?$/i.test(out))
    throw new InputError(`A map is a GeoTIFF, so its name must end in .tif, but it is ${quote(out)}.`);
  const map = await MapBands.open(fit, given);
  const { cells, names, tileSize } = map;
  await checkOutput(out, cells.paths);
  const removed = await writeRaster(out, { grid: cells.grid, tileSize, names }, map.tiles(), given.signal);
  const { units, notes, warnings } = map.report;
  return {
    bands: names,
    width: cells.grid.width,
    height: cells.grid.height,
    cells: map.predicted,
    units,
    notes: [
      ...notes,
      ...removed.map((path) => `Removed ${path}, which described the raster that was replaced.`),
    ],
    warnings,
  };
}
