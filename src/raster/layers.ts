// Finds the layers in the files and folders that a user names.
import { readdir, stat } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';
import { counted } from '../output/text';
import { InputError } from '../support/errors';
import type { Column } from '../table/column';
import { findName, listNames, nameKey, quote, suggest } from '../text';
import { pause } from '../work/turns';
import { RasterFile } from './file';
import type { RasterSource } from './input';

export interface Layer {
  readonly name: string;
  /** The description of a file's only band, where the layer is named after the file. */
  readonly otherName?: string;
  /** Whether the user gave the name. */
  readonly isStated: boolean;
  readonly file: RasterFile;
  readonly band: number;
  readonly classes?: ReadonlyMap<number, string>;
}

export function layerPlace({ file, band }: Layer): string {
  return file.bands.length > 1 ? `band ${band + 1} of ${file.path}` : file.path;
}

export const filesOf = (layers: readonly Layer[]): RasterFile[] => [
  ...new Set(layers.map(({ file }) => file)),
];

async function pathsAt(path: string): Promise<string[]> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  const names = (await readdir(path)).filter((name) => /^[^.].*\.(geo)?tiff?$/i.test(name));
  if (names.length === 0) throw new InputError(`The folder ${path} holds no file whose name ends in .tif.`);
  return names.sort().map((name) => join(path, name));
}

function ownLayers(file: RasterFile): Layer[] {
  const stem = basename(file.path, extname(file.path));
  return file.bands.map(({ description, classes }, band) => ({
    ...(file.bands.length === 1
      ? { name: stem, otherName: description }
      : { name: description ?? `${stem}_${band + 1}` }),
    ...{ isStated: false, file, band, classes },
  }));
}

function statedLayer(name: string, { band, classes }: RasterSource, file: RasterFile): Layer {
  const layers = ownLayers(file);
  const names = layers.map((layer) => layer.otherName ?? layer.name);
  const isOnly = band === undefined && layers.length === 1;
  const at = typeof band === 'number' ? band - 1 : isOnly ? 0 : findName(band ?? name, names, file.path);
  if (at < 0 || at >= layers.length) {
    throw new InputError(
      `${file.path} has ${counted(layers.length, 'band')}: ${listNames(names, 12)}. Say which is ${quote(name)}, as in ` +
        `{ "path": "stack.tif", "band": ${layers.length} } or --raster NAME=stack.tif:${layers.length}.` +
        (typeof band === 'string' ? suggest(band, names) : ''),
    );
  }
  const stray = [...(classes?.keys() ?? [])].find(
    (code) => code.trim() === '' || !Number.isFinite(Number(code)),
  );
  if (stray !== undefined)
    throw new InputError(
      `The classes of ${quote(name)} must be keyed by the layer's codes, but one key is ${quote(stray)}.`,
    );
  const stated = classes && new Map(Array.from(classes, ([code, label]) => [Number(code), label]));
  return { name, isStated: true, file, band: at, classes: stated ?? layers[at].classes };
}

/** A layer that the user names takes the place of any that a file or a folder holds under that name. */
export async function openLayers(sources: readonly RasterSource[], signal?: AbortSignal): Promise<Layer[]> {
  if (sources.length === 0)
    throw new InputError('rasters is empty. Give a GeoTIFF file, or a folder of them.');
  const files = new Map<string, RasterFile>();
  const layers: Layer[] = [];
  for (const source of sources) {
    for (const path of source.name === undefined ? await pathsAt(source.path) : [source.path]) {
      await pause(signal);
      const file = files.get(path) ?? (await RasterFile.open(path));
      files.set(path, file);
      layers.push(
        ...(source.name === undefined ? ownLayers(file) : [statedLayer(source.name, source, file)]),
      );
    }
  }
  const stated = new Set(layers.filter(({ isStated }) => isStated).map(({ name }) => nameKey(name)));
  return layers.filter(({ name, isStated }) => isStated || !stated.has(nameKey(name)));
}

/** By its exact name if there is such a layer, else by a name that is spelt a little differently, else by description. */
export function findLayer(layers: readonly Layer[], name: string): Layer | undefined {
  const key = nameKey(name);
  const found = [
    layers.filter((layer) => layer.name === name),
    layers.filter((layer) => nameKey(layer.name) === key),
    layers.filter(({ otherName }) => otherName !== undefined && nameKey(otherName) === key),
  ].find(({ length }) => length > 0);
  if (!found || found.length === 1) return found?.[0];
  throw new InputError(
    `Both ${layerPlace(found[0])} and ${layerPlace(found[1])} are named ${quote(name)}. Leave one out, or rename it.`,
  );
}

/** A code without a name stands for itself. */
export function classColumn(
  name: string,
  values: Float64Array,
  classes: ReadonlyMap<number, string>,
): Column {
  const labels = new Map<string, number>();
  const codes = Int32Array.from(values, (value) => {
    if (Number.isNaN(value)) return -1;
    const label = classes.get(value) ?? String(value);
    return labels.get(label) ?? labels.set(label, labels.size).size - 1;
  });
  return { name, kind: 'text', labels: [...labels.keys()], codes };
}
