// The flags that name raster layers, and what goes with them.
import { existsSync } from 'node:fs';
import type { Constant } from '../analysis/map/constants';
import type { LayerInput, RasterInput } from '../raster/input';
import { InputError } from '../support/errors';
import { assignments, numberOrText } from './analysis-options';
import type { Arguments, Options } from './command';

export const RASTER_OPTIONS: Options = {
  raster: {
    value: 'LAYERS',
    repeats: true,
    help: 'Covariates: a GeoTIFF, a folder of them, VARIABLE=LAYER.tif or VARIABLE=STACK.tif:BAND',
  },
  xy: { value: 'X,Y', help: 'With --raster: the names of the coordinates (default: found by their names)' },
};

export const AT_OPTION: Options = {
  at: {
    value: 'NAME=VALUE',
    repeats: true,
    help: 'With --raster: a variable that has one value in every cell',
  },
};

function layerOf(word: string): string | Record<string, LayerInput> {
  const [, name, rest] = (!existsSync(word) && /^([^=]+)=(.+)$/s.exec(word)) || [];
  if (!name || !rest) return word;
  const [, path, band] = (!existsSync(rest) && /^(.+\.\w+):([^\\/]+)$/s.exec(rest)) || [];
  return { [name]: path && band ? { path, band: /^\d+$/.test(band) ? Number(band) : band } : { path: rest } };
}

export function rasterOptionsOf(given: Arguments): { rasters?: RasterInput; xy?: string[] } {
  if (!given.has('raster') && given.has('xy')) throw new InputError('--xy is for --raster. Leave it out.');
  return {
    rasters: given.has('raster') ? given.list('raster').map(layerOf) : undefined,
    xy: given.words('xy'),
  };
}

export function constantsOf(given: Arguments): Record<string, Constant> | undefined {
  return given.has('at') ? assignments(given, 'at', String) : undefined;
}

/** The flags --offset and --trials. */
export function offsetAndTrialsOf(given: Arguments): { Loff?: number; Ntrials?: number | string } {
  const trials = given.text('trials');
  return { Loff: given.number('offset'), Ntrials: trials === undefined ? undefined : numberOrText(trials) };
}
