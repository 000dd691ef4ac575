// The picture `map` over raster layers: species or richness, predicted on as many cells as the picture can show.
import { responseOf } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { options as optionsRule } from '../../options/rules';
import { count } from '../../output/text';
import { placeOf } from '../../raster/grid';
import { isInDegrees } from '../../raster/projection';
import { InputError } from '../../support/errors';
import { inStages } from '../../work/turns';
import { rangeOf } from '../draw/chart';
import type { SurfacePanel } from '../draw/surface';
import { asList, type PlotOptions } from '../options';
import { type Figure, type PictureKind, sentences } from './figure';

const OWN_OPTIONS = ['rasters', 'species', 'at', 'xy', 'Loff', 'Ntrials', 'median', 'type', 'class'] as const;
const MOST_CELLS_ACROSS = 500;
const MOST_PANELS = 12;
const MOST_SITES = 3000;
const DRAWS = 200;
/** A few cells of extreme counts would leave all the others one colour. */
const TOP_SHARE = 0.995;

/** What the colours of a species' map stand for. */
function scaleOf({ definition }: FittedModel, name: string, { type, class: wanted }: PlotOptions) {
  const response = responseOf(definition.spec.species[definition.species.indexOf(name)]);
  const bounded = { hasLogLink: false, hasZeros: true };
  if (wanted !== undefined) return { ...bounded, axis: `Probability of class ${wanted}` };
  if (type === 'presence') return { ...bounded, axis: 'Probability of presence' };
  if (type === 'linear') return { hasLogLink: false, hasZeros: false, axis: 'Linear predictor' };
  return type === 'whenPresent' ? { ...response, axis: `${response.axis} when present` } : response;
}

function panelOf(
  fit: FittedModel,
  name: string | undefined,
  values: Float64Array,
  options: PlotOptions,
): SurfacePanel {
  const known = values.filter((value) => !Number.isNaN(value)).sort();
  if (name === undefined)
    return { title: 'Richness', label: 'Expected number of species', domain: rangeOf(known, 0), values };
  const { hasLogLink, hasZeros, axis } = scaleOf(fit, name, options);
  const shown = hasLogLink ? known.subarray(0, Math.ceil(TOP_SHARE * known.length)) : known;
  const domain = rangeOf([...shown.slice(0, 1), ...shown.slice(-1), ...(hasZeros ? [0] : [])], 0);
  return { title: name, label: axis, domain, values };
}

async function gatherSurface(fit: FittedModel, options: PlotOptions): Promise<Figure> {
  const species = asList(options.species);
  if (species && species.length > MOST_PANELS)
    throw new InputError(
      `A picture holds the maps of at most ${MOST_PANELS} species. For more, write a GeoTIFF.`,
    );
  const own = Object.entries(options).filter(([key]) => key !== 'title');
  const wanted = {
    maxDraws: DRAWS,
    ...Object.fromEntries(own),
    species,
    bands: species ? 'species' : 'richness',
  };
  const { MAP_RULES, MapBands } = await inStages<typeof import('../../analysis/map/bands')>(
    () => require('../../raster/metadata'),
    () => require('../../analysis/map/bands'),
  );
  const map = await MapBands.open(fit, optionsRule(MAP_RULES, ['rasters']).check(wanted, ''));
  const { grid, places } = map.cells;
  const stride = Math.ceil(Math.max(grid.width, grid.height) / MOST_CELLS_ACROSS);
  const [columns, rows] = [grid.width, grid.height].map((size) => Math.ceil(size / stride));
  const images = map.names.map(() => new Float64Array(columns * rows).fill(NaN));
  const { width } = map.tileSize;
  for await (const { window, bands } of map.tiles(stride)) {
    bands.forEach((values, band) => {
      for (let at = 0; at < values.length; at++) {
        if (Number.isNaN(values[at])) continue;
        const [column, row] = [window.left + (at % width), window.top + Math.floor(at / width)];
        images[band][Math.floor(row / stride) * columns + Math.floor(column / stride)] = values[at];
      }
    });
  }
  const inDegrees = isInDegrees(grid.projection);
  const latitude = placeOf(grid, grid.width / 2, grid.height / 2)[1];
  const panels = images.map((values, band) => panelOf(fit, species && map.names[band], values, options));
  const sites =
    places && places.x.length <= MOST_SITES
      ? Array.from(places.x, (x, at) => [x, places.y[at]] as const)
      : [];
  const isClipped = panels.some(({ values, domain }) => values.some((value) => value > domain[1]));
  return {
    title:
      panels.length > 1
        ? 'Predicted distributions'
        : species
          ? `Predicted distribution of ${panels[0].title}`
          : 'Predicted richness',
    caption: sentences(
      `The posterior ${options.median ? 'median' : 'mean'} for a new site at the centre of each cell of the layers. Cells without data are blank.`,
      sites.length > 0 && 'Dots are the surveyed places.',
      stride > 1 &&
        `Shown is one cell in every ${stride} × ${stride}, of ${count(grid.width)} × ${count(grid.height)}.`,
      isClipped && 'The highest 0.5% of the cells share the last colour.',
    ),
    content: {
      kind: 'surface',
      data: {
        columns,
        corners: [placeOf(grid, 0, 0), placeOf(grid, columns * stride, 0), placeOf(grid, 0, rows * stride)],
        axes: inDegrees ? ['Longitude', 'Latitude'] : ['Easting', 'Northing'],
        aspect: inDegrees ? Math.max(0.1, Math.cos((latitude * Math.PI) / 180)) : 1,
        panels,
        sites,
      },
    },
    warnings: map.report.warnings,
  };
}

/** With `rasters`, the picture shows predictions in place of what `factors` shows. */
export function withSurface(factors: PictureKind): PictureKind {
  return {
    options: [...factors.options, ...OWN_OPTIONS],
    obstacle(fit, options) {
      const obstacle = options?.rasters === undefined ? factors.obstacle?.(fit) : undefined;
      return obstacle && `${obstacle} With rasters, it maps species or richness.`;
    },
    gather(results, options) {
      const hasRasters = options.rasters !== undefined;
      const stray = (hasRasters ? factors.options : OWN_OPTIONS).find((key) => options[key] !== undefined);
      if (stray)
        throw new InputError(
          `The picture "map" takes ${stray} only ${hasRasters ? 'without' : 'with'} rasters.`,
        );
      return hasRasters ? gatherSurface(results.fit, options) : factors.gather(results, options);
    },
  };
}
