// How a user names rasters, and the rule that checks it.
import { isAbsolute, join } from 'node:path';
import {
  about,
  type Checked,
  either,
  list,
  mismatch,
  named,
  number,
  options,
  type Rule,
  text,
} from '../options/rules';

export interface LayerInput {
  readonly path: string;
  /** In a file of several bands: its description, or its position counted from 1. */
  readonly band?: string | number;
  /** The name of each code, in a layer of classes whose file does not name them. */
  readonly classes?: Readonly<Record<number, string>>;
}

/** A GeoTIFF file, a folder of them, or layers keyed by the name of their variable. A list may hold each of these. */
export type RasterInput =
  | string
  | Readonly<Record<string, string | LayerInput>>
  | readonly (string | Readonly<Record<string, string | LayerInput>>)[];

export interface ReadLayersOptions {
  /** The sites' two columns of coordinates, the eastward one first. By default they are found by their names. */
  readonly xy?: readonly string[];
  readonly signal?: AbortSignal;
}

const path = text('the path of a GeoTIFF file or of a folder');
const layerRule = options(
  {
    path,
    band: about(
      'A description, or a position counted from 1.',
      either(text(), number({ whole: true, min: 1 })),
    ),
    classes: about('The name of each code.', named(text(), 'an object of names keyed by code')),
  },
  ['path'],
);
const byName = named(either(path, layerRule), 'an object of such paths keyed by variable');

/** @internal */
export const rastersRule = either(path, byName, list(either(path, byName), 'a list of these'));

const names = list(text(), 'the names of two coordinates, such as ["x", "y"]');

/** @internal */
export const xyRule: Rule<string[]> = {
  ...names,
  check(value, place) {
    const xy = names.check(value, place);
    if (xy.length !== 2 || xy[0] === xy[1]) throw mismatch(place, names.expected, value);
    return xy;
  },
};

/** @internal */
export type CheckedRasters = Checked<typeof rastersRule>;

/** @internal */
export interface RasterSource extends Checked<typeof layerRule> {
  /** Absent where the file's own names count. */
  readonly name?: string;
}

/** @internal Paths are relative to `folder`. */
export function rasterSources(given: CheckedRasters, folder?: string): RasterSource[] {
  return [given]
    .flat()
    .flatMap((each): RasterSource[] =>
      typeof each === 'string'
        ? [{ path: each }]
        : Array.from(each, ([name, layer]) => ({
            name,
            ...(typeof layer === 'string' ? { path: layer } : layer),
          })),
    )
    .map((source) =>
      folder === undefined || isAbsolute(source.path)
        ? source
        : { ...source, path: join(folder, source.path) },
    );
}
