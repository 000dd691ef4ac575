// The bands of a map: their names, and their values tile by tile.
import type { FittedModel } from '../../fit/fitted-model';
import { speciesAmong } from '../../fit/selection';
import type { ModelDefinition } from '../../model/definition';
import { columnFor, type Covariate } from '../../model/new-sites/covariates';
import { SiteReader } from '../../model/new-sites/reader';
import { call } from '../../native';
import { type CheckedOptions, choice, flag, named, oneOrList, text } from '../../options/rules';
import { counted } from '../../output/text';
import type { TileSize } from '../../raster/tiling';
import type { Tile } from '../../raster/write';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { listNames, quote } from '../../text';
import { inTurns, type Pausable, repeat } from '../../work/turns';
import { FORM_RULES } from '../block-predictor';
import { CarriedMeans, isMeanOfResponses } from '../carried-means';
import { classNumber, speciesWithClasses } from '../class-probability';
import { endsOf, intervalRule, SEEDED_RULES } from '../options';
import { Posterior } from '../posterior';
import { kindOf, MAP_TYPES } from '../prediction-types';
import type { PredictionReport } from '../results';
import { UnitCounter } from '../unit-counts';
import { blocksOf, type CellBlock, overlapped } from './blocks';
import { CELL_RULES, type CellTile, MOST_CLASSES, RasterCells } from './cells';
import { constantRule, refuseUnknownConstants, withConstants } from './constants';

export const MAP_RULES = {
  ...SEEDED_RULES,
  ...CELL_RULES,
  at: named(constantRule, 'an object of values keyed by variable'),
  bands: oneOrList(choice('species', 'richness', 'outside')),
  species: oneOrList(text('the name of a species')),
  type: choice(...MAP_TYPES),
  class: FORM_RULES.class,
  median: flag,
  interval: intervalRule,
};

export type MapArguments = CheckedOptions<typeof MAP_RULES, 'rasters'>;

/** Each is [site, column], where the columns are the species and then perhaps richness. */
interface Summaries {
  readonly mean: Float32Array;
  /** One after another, for each probability. */
  readonly quantiles: Float32Array;
}

interface PredictedBand {
  readonly name: string;
  readonly column: number;
  /** An index into the probabilities, or -1 for the mean. */
  readonly quantile: number;
}

const OUTSIDE = 'outside';

/** Their positions, in the model's order. By default all. */
export function chosenSpecies(species: readonly string[], names: string | readonly string[] = []): number[] {
  return speciesAmong(species, names.length > 0 ? [names].flat() : species);
}

/** For a class, by default those that have classes. */
function mappedSpecies(definition: ModelDefinition, given: MapArguments): number[] {
  const chosen = chosenSpecies(definition.species, given.species);
  if (given.class === undefined) return chosen;
  const ordinal = speciesWithClasses(definition);
  const other = chosen.find((j) => !ordinal.includes(j));
  if (other === undefined) return chosen;
  if (given.species === undefined) return ordinal;
  throw new InputError(
    `class is for the ordinal family, but ${quote(definition.species[other])} is ${definition.families[other]}. Leave that species out.`,
  );
}

function predictedBands(definition: ModelDefinition, given: MapArguments, kinds: readonly string[]) {
  const { species } = definition;
  const columns = [
    ...(kinds.includes('species')
      ? mappedSpecies(definition, given).map((j) => [species[j], j] as const)
      : []),
    ...(kinds.includes('richness') ? [['richness', species.length] as const] : []),
  ];
  const probabilities = [
    ...(given.median ? [0.5] : []),
    ...(given.interval === undefined ? [] : endsOf(given.interval)),
  ];
  const centre = given.median ? 0 : -1;
  const endings = given.interval === undefined ? [''] : ['', ' lower', ' upper'];
  const bands = endings.flatMap((ending, k) =>
    columns.map(([name, column]): PredictedBand => ({ name: name + ending, column, quantile: centre + k })),
  );
  return { bands, probabilities };
}

/** The farthest that any covariate lies beyond its fitted range, as a share of that range. */
function outsideOf(covariates: readonly Covariate[], table: Table): Float64Array {
  const farthest = new Float64Array(table.rowCount);
  for (const covariate of covariates) {
    const [{ range }, column] = [covariate, columnFor(covariate, table)];
    if (!range || range.max === range.min || column === undefined) continue;
    table.sharedNumbers(column).forEach((value, row) => {
      farthest[row] = Math.max(
        farthest[row],
        Math.max(range.min - value, value - range.max) / (range.max - range.min),
      );
    });
  }
  return farthest;
}

export class MapBands {
  readonly cells: RasterCells;
  readonly names: readonly string[];
  readonly tileSize: TileSize;
  /** The cells with a prediction so far. */
  predicted = 0;
  readonly #given: MapArguments;
  readonly #posterior: Posterior;
  readonly #reader: SiteReader;
  readonly #units: UnitCounter;
  readonly #carried: CarriedMeans | undefined;
  readonly #bands: readonly PredictedBand[];
  readonly #probabilities: Float64Array;
  readonly #quantity: { readonly kind: string; readonly class: number | undefined };
  readonly #hasRichness: boolean;
  readonly #overflowing = new Map<string, number>();

  private constructor(fit: FittedModel, given: MapArguments, cells: RasterCells) {
    const { definition } = fit;
    const kinds = [given.bands ?? 'species'].flat();
    this.#quantity = { kind: kindOf(definition, given.type), class: classNumber(definition, given) };
    const { bands, probabilities } = predictedBands(definition, given, kinds);
    this.cells = cells;
    this.names = [...bands.map(({ name }) => name), ...(kinds.includes(OUTSIDE) ? [OUTSIDE] : [])];
    if (this.names.length === 0)
      throw new InputError('bands is empty. Ask for species, richness or outside.');
    this.tileSize = cells.tileSize(Math.max(this.names.length, definition.species.length));
    this.#given = given;
    this.#posterior = new Posterior(fit, given);
    this.#reader = new SiteReader(definition);
    this.#units = new UnitCounter(definition, MOST_CLASSES);
    const showsMeans = kinds.includes('species') && isMeanOfResponses(given);
    this.#carried = showsMeans
      ? new CarriedMeans(
          definition,
          this.#posterior.draws,
          bands.map(({ column }) => column),
        )
      : undefined;
    this.#bands = bands;
    this.#probabilities = Float64Array.of(...probabilities, ...(this.#carried?.probabilities ?? []));
    this.#hasRichness = kinds.includes('richness');
    const idle = [
      ...(kinds.includes('species') ? [] : ['species', 'type', 'class']),
      ...(bands.length > 0 ? [] : ['median', 'interval']),
    ];
    for (const option of idle.filter((key) => key in given && given[key as keyof MapArguments] !== false))
      this.#reader.remarks.warn(`${option} changed nothing, since the map has no band that it bears on.`);
  }

  static async open(fit: FittedModel, given: MapArguments): Promise<MapBands> {
    const constants = [...(given.at?.keys() ?? [])];
    refuseUnknownConstants(fit.definition, constants);
    return new MapBands(fit, given, await RasterCells.open(fit.definition, given, constants));
  }

  /** With a `stride`, only the middle cell of each square of that side has a value. */
  async *tiles(stride = 1): AsyncGenerator<Tile> {
    const { signal, onProgress } = this.#given;
    const { width, height } = this.cells.grid;
    const cells = this.tileSize.width * this.tileSize.height;
    const bands = this.names.map(() => new Float32Array(cells).fill(NaN));
    let done = 0;
    const blocks = blocksOf(this.#reader, this.#tables(stride), this.#given);
    for await (const [block, summaries] of overlapped(blocks, (each) => this.#predict(each))) {
      await inTurns(this.#place(block, summaries, bands), signal);
      if (!block.isLast) continue;
      const { window } = block.part;
      yield { window, bands };
      for (const band of bands) band.fill(NaN);
      done += window.width * window.height;
      onProgress?.(done / (width * height));
    }
    this.#reader.finish();
  }

  get report(): PredictionReport {
    const { remarks } = this.#reader;
    const overflows = [...this.#overflowing.keys()];
    const tooLarge =
      `The prediction of ${listNames(overflows)} is too large to hold in up to ${counted(Math.max(0, ...this.#overflowing.values()), 'cell')}, ` +
      `which were left empty. Check that the layers are in the units of the fit, and look at the band ${quote(OUTSIDE)}.`;
    return {
      units: this.#units.counts,
      notes: [...this.cells.notes, ...this.#units.notes, ...remarks.notes],
      warnings: [
        ...this.cells.warnings,
        ...remarks.warnings,
        ...(overflows.length > 0 ? [tooLarge] : []),
        ...(this.#carried?.warnings ?? []),
      ],
    };
  }

  async *#tables(stride: number): AsyncGenerator<CellTile> {
    const { at = new Map<string, never>(), signal } = this.#given;
    for await (const tile of this.cells.tiles(this.tileSize, signal, stride))
      yield { ...tile, table: withConstants(tile.table, at) };
  }

  async #predict({ sites, complete }: CellBlock<CellTile>): Promise<Summaries | undefined> {
    if (complete.length === 0 || this.#bands.length === 0) return undefined;
    const { signal, threads } = this.#given;
    const request = await inTurns(this.#posterior.request(sites, { sharesVariates: true }), signal);
    const wanted = { ...this.#quantity, richness: this.#hasRichness, probabilities: this.#probabilities };
    return call<Summaries>('predictCells', { ...request, ...wanted }, { signal, threads });
  }

  *#place(
    block: CellBlock<CellTile>,
    summaries: Summaries | undefined,
    bands: readonly Float32Array[],
  ): Pausable<void> {
    const { part, first, complete, sites } = block;
    const { window, columns, rows, table } = part;
    const positionOf = (row: number) =>
      (rows[row] - window.top) * this.tileSize.width + columns[row] - window.left;
    const positions = Int32Array.from(complete, (site) => positionOf(first + site));
    this.predicted += complete.length;
    if (first === 0 && table.rowCount > 0 && bands.length > this.#bands.length)
      outsideOf(this.#reader.covariates, table).forEach(
        (value, row) => (bands[this.#bands.length][positionOf(row)] = value),
      );
    if (!summaries) return;
    const { mean, quantiles } = summaries;
    const width = mean.length / complete.length;
    this.#units.add(sites);
    yield;
    if (this.#carried)
      yield* this.#carried.add({ mean, width, quantiles: [quantiles.subarray(-mean.length)] });
    yield* repeat(this.#bands.length, 2 * positions.length, (band) => {
      const { name, column, quantile } = this.#bands[band];
      const [from, to] = [quantile < 0 ? mean : quantiles.subarray(quantile * mean.length), bands[band]];
      for (let site = 0; site < positions.length; site++) {
        const value = from[site * width + column];
        if (Number.isFinite(value)) to[positions[site]] = value;
        else this.#overflowing.set(name, (this.#overflowing.get(name) ?? 0) + 1);
      }
    });
  }
}
