// Decides where each variable of a model comes from on a grid: a layer, the centres of the cells, or a constant.
import { columnOf } from '../../matrix';
import type { ModelDefinition } from '../../model/definition';
import { randomEffects } from '../../model/definition/random-effects';
import { directionOf, longitudeFirst, meaningOf } from '../../model/hmsc/axes';
import { usedBy } from '../../model/new-sites/input';
import { SiteReader } from '../../model/new-sites/reader';
import type { Findings } from '../../output/findings';
import { type Grid, sharedGrid } from '../../raster/grid';
import { filesOf, findLayer, type Layer, layerPlace } from '../../raster/layers';
import {
  bothExtents,
  isFarFrom,
  type Places,
  plainCause,
  REPROJECT,
  shareInside,
} from '../../raster/misplaced';
import { isInDegrees } from '../../raster/projection';
import { InputError } from '../../support/errors';
import { findName, listNames, NameIndex, nameKey, quote, suggest } from '../../text';

export interface LayerVariable {
  readonly name: string;
  readonly layer: Layer;
  /** The label of each code, unless the codes themselves are meant. */
  readonly classes?: ReadonlyMap<number, string>;
  /** For a factor: those of the fit, outside which there is no prediction. */
  readonly levels?: readonly string[];
}

export interface GridVariables {
  readonly grid: Grid;
  readonly fromLayers: readonly LayerVariable[];
  /** The variables that are the eastward (0) or northward (1) coordinate of a cell's centre. */
  readonly axes: ReadonlyMap<string, number>;
  /** Those of the first spatial level that lies on these axes. */
  readonly places?: Places;
}

export interface VariableOptions {
  /** The variables that have one value everywhere. */
  readonly constants: readonly string[];
  readonly xy?: readonly string[];
  /** Layers that are wanted beside the model's. */
  readonly further?: readonly string[];
}

const TRUTHS = new Map([
  [0, 'FALSE'],
  [1, 'TRUE'],
]);

/** Every variable that a new site must have. */
export function neededVariables(definition: ModelDefinition): string[] {
  const ofLevels = definition.levels.flatMap(({ coordinates = [], covariates = [] }) => [
    ...coordinates,
    ...covariates,
  ]);
  return [...new Set([...new SiteReader(definition).covariates.map(({ name }) => name), ...ofLevels])];
}

/** Whether the model reads a variable of this name at new sites, needed or not. */
export function isReadBy(definition: ModelDefinition): (name: string) => boolean {
  const [needed, isUsed] = [new Set(neededVariables(definition).map(nameKey)), usedBy(definition)];
  return (name) => needed.has(nameKey(name)) || isUsed(name);
}

function variableOf(
  name: string,
  layer: Layer,
  levels?: readonly string[],
  units?: readonly string[],
): LayerVariable {
  const known = levels ?? units;
  if (!known) return { name, layer };
  const index = new NameIndex(known);
  const classes =
    layer.classes ?? (known.every((label) => [...TRUTHS.values()].includes(label)) ? TRUTHS : undefined);
  if ([...(classes?.values() ?? [])].some((label) => index.find(label, 'the fit') >= 0))
    return { name, layer, classes, levels };
  if (known.some((label) => Number.isFinite(Number(label)))) return { name, layer, levels };
  if (!levels && classes) return { name, layer, classes };
  throw new InputError(
    `In the fit, ${quote(name)} has the classes ${listNames(known, 12)}, but ${layerPlace(layer)} has ` +
      (classes
        ? `${listNames([...classes.values()], 12)}. Name them alike, `
        : 'only numbers. Name its classes, ') +
      `with terra's levels() or with the option "classes". Their names are kept in ${layer.file.path}.aux.xml, which must go with it.`,
  );
}

/** The first two coordinates of a spatial level, the eastward one first, unless they are a time or a height. */
function groundAxes(coordinates: readonly string[]): string[] {
  const flat = coordinates.filter((name) => !['time', 'height'].includes(directionOf(name) ?? ''));
  return flat.length >= 2 ? longitudeFirst(flat.slice(0, 2)) : flat.filter((name) => directionOf(name));
}

function axesOf(
  definition: ModelDefinition,
  grid: Grid,
  open: readonly string[],
  xy?: readonly string[],
): Map<string, number> {
  const axes = new Map<string, number>();
  if (xy) {
    const unknown = xy.find((name) => !open.includes(name));
    if (xy.every((name) => !open.includes(name)))
      throw new InputError(
        `xy names ${quote(unknown ?? '')}, which is not among the variables that lack a layer.${suggest(unknown ?? '', open)}`,
      );
    return new Map(xy.flatMap((name, axis) => (open.includes(name) ? [[name, axis] as const] : [])));
  }
  for (const [r, { coordinates = [] }] of definition.levels.entries()) {
    const names = groundAxes(definition.spec.levels[r].space?.time ? coordinates.slice(0, -1) : coordinates);
    names.forEach((name, axis) =>
      axes.set(name, names.length === 2 ? axis : Number(directionOf(name) === 'north')),
    );
  }
  // A covariate called x, or north_slope, could be anything.
  for (const name of isInDegrees(grid.projection) ? open : [])
    if (/^(lon|long|longitude|lat|latitude)$/i.test(name))
      axes.set(name, Number(meaningOf(name) === 'latitude'));
  return new Map([...axes].filter(([name]) => open.includes(name)));
}

function fittedPlaces(definition: ModelDefinition, axes: ReadonlyMap<string, number>) {
  return randomEffects(definition).flatMap(({ name, level, spec }) => {
    const [x, y] = [0, 1].map((axis) => level?.coordinates?.findIndex((own) => axes.get(own) === axis) ?? -1);
    const { coordinates, longlat } = spec?.space ?? {};
    if (!coordinates || x < 0 || y < 0) return [];
    return { name, longlat, x: columnOf(coordinates, x), y: columnOf(coordinates, y) };
  });
}

function refuseOtherProjection(levels: ReturnType<typeof fittedPlaces>, grid: Grid): void {
  for (const { name, longlat, ...places } of levels) {
    const isOfOtherKind = longlat === true && isInDegrees(grid.projection) === false;
    if (!isOfOtherKind && shareInside(grid, places) > 0) continue;
    const cause =
      plainCause(grid, places) ??
      (isOfOtherKind || isFarFrom(grid, places)
        ? `They are probably in another projection. ${REPROJECT}`
        : undefined);
    if (cause)
      throw new InputError(
        `The layers are not where the fit's sites are. ${bothExtents(grid, places, `The places of ${quote(name)}`)} ${cause}`,
      );
  }
}

function refuseMissing(missing: readonly string[], layers: readonly Layer[]): void {
  if (missing.length === 0) return;
  const [first] = missing;
  const names = layers.map(({ name }) => name);
  const asAxis = directionOf(first) === 'east' || directionOf(first) === 'north';
  throw new InputError(
    `The model needs ${listNames(missing, 12)}, but there is no such layer.${suggest(first, names)} The layers are ` +
      `${listNames(names, 12)}. Name a file for each, as in --raster ${first}=FILE.tif, or give it one value for all ` +
      `cells, as in --at ${first}=VALUE (in the library, the options "rasters" and "at").` +
      (asAxis ? ' If it is a coordinate of the cells, name it in "xy" or --xy.' : ''),
  );
}

export function gridVariables(
  definition: ModelDefinition,
  layers: readonly Layer[],
  { constants, xy, further = [] }: VariableOptions,
  findings: Findings,
): GridVariables {
  const { covariates } = new SiteReader(definition);
  const effects = randomEffects(definition);
  const needed = neededVariables(definition);
  const isRead = isReadBy(definition);
  const optional = layers.flatMap(({ name, otherName }) => [name, otherName ?? name].find(isRead) ?? []);
  const names = [...needed, ...[...optional, ...further].filter((name) => findName(name, needed) < 0)];
  const varying = [...new Set(names)].filter((name) => findName(name, constants) < 0);
  const fromLayers = varying.flatMap((name) => {
    const layer = findLayer(layers, name);
    if (!layer) return [];
    const grouping = effects.find(
      ({ column, spec }) =>
        !spec?.space && column?.split(':').some((part) => nameKey(part) === nameKey(name)),
    );
    const levels = covariates.find((covariate) => covariate.name === name)?.levels;
    const isNumber = !levels && needed.includes(name);
    if (isNumber) return { name, layer };
    if (!levels && (!grouping || grouping.column?.includes(':')))
      return { name, layer, classes: layer.classes };
    return variableOf(name, layer, levels, grouping?.units);
  });
  const used = fromLayers.map(({ layer }) => layer);
  // A model without covariates takes its grid, and its mask, from whatever it is given.
  const shaping = used.length > 0 ? fromLayers : [{ name: layers[0].name, layer: layers[0] }];
  const { grid, warnings } = sharedGrid(filesOf(shaping.map(({ layer }) => layer)));
  const open = varying.filter((name) => !fromLayers.some((variable) => variable.name === name));
  const axes = axesOf(definition, grid, open, xy);
  refuseMissing(
    open.filter((name) => !axes.has(name)),
    layers,
  );
  const placed = fittedPlaces(definition, axes);
  refuseOtherProjection(placed, grid);

  const idle = layers.filter((layer) => !shaping.some((variable) => variable.layer === layer));
  const unused = idle.filter(({ isStated }) => !isStated).map(({ name }) => name);
  findings.take({ notes: [], warnings });
  for (const { name } of idle.filter(({ isStated }) => isStated))
    findings.warn(
      `The layer ${quote(name)} changed nothing, since the model does not take it from a layer.${suggest(name, needed)}`,
    );
  if (unused.length > 0) findings.note(`These layers were not used: ${listNames(unused, 12)}.`);
  for (const [axis, word] of ['eastward', 'northward'].entries()) {
    const own = [...axes.keys()].filter((name) => axes.get(name) === axis);
    if (own.length > 0) findings.note(`${listNames(own)} is the ${word} coordinate of each cell's centre.`);
  }
  return { grid, fromLayers: shaping, axes, places: placed.at(0) };
}
