// The cells of raster layers as tables of new sites, a tile at a time.
import type { ModelDefinition } from '../../model/definition';
import { type CheckedOptions, either, number, text } from '../../options/rules';
import { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { cellSize, extentOf, type Grid, isRotated, placeOf, type Window } from '../../raster/grid';
import { type CheckedRasters, rasterSources, rastersRule, xyRule } from '../../raster/input';
import { classColumn, filesOf, type Layer, layerPlace, openLayers } from '../../raster/layers';
import type { Places } from '../../raster/misplaced';
import { type TileSize, tileSizeFor, tilesOf } from '../../raster/tiling';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import type { Column } from '../../table/column';
import { listNames, NameIndex, quote } from '../../text';
import { pause } from '../../work/turns';
import { type GridVariables, gridVariables, type LayerVariable } from './variables';

/** What a model may need beside its layers. */
export interface CellOptions {
  /** The model's names for the coordinates of the cells, the eastward one first. Mostly they are found unasked. */
  readonly xy?: readonly string[];
  /** The offset of every cell, if the model has `Loff`. */
  readonly Loff?: number;
  /** Binomial trials: one number, or the name of a layer. */
  readonly Ntrials?: number | string;
}

/** @internal */
export const CELL_RULES = {
  rasters: rastersRule,
  xy: xyRule,
  Loff: number(),
  Ntrials: either(number({ whole: true, min: 0 }), text('the name of a layer')),
};

/** @internal The cells of one tile that have data. */
export interface CellTile {
  readonly window: Window;
  /** For each row of the table, its cell's column and row in the grid. */
  readonly columns: Int32Array;
  readonly rows: Int32Array;
  /** A column for each variable, and a row per cell, named by its coordinates. */
  readonly table: Table;
}

/** @internal Of one layer. Only such classes make units that recur from tile to tile. */
export const MOST_CLASSES = 5000;

/** Tells which of a factor's values the fit has not seen, and counts their cells. */
class UnseenClasses {
  readonly cells = new Map<string, number>();
  readonly #variable: LayerVariable;
  readonly #levels: NameIndex;
  readonly #unseen = new Map<number, string | undefined>();

  constructor(variable: LayerVariable, levels: readonly string[]) {
    [this.#variable, this.#levels] = [variable, new NameIndex(levels)];
  }

  excludes(code: number): boolean {
    if (!this.#unseen.has(code)) {
      const label = this.#variable.classes?.get(code) ?? String(code);
      const { name, layer } = this.#variable;
      if (this.#unseen.size > MOST_CLASSES)
        throw new InputError(
          `In the fit, ${quote(name)} is a factor, but ${layerPlace(layer)} has over ${MOST_CLASSES} values. If it was resampled, do that again by the nearest neighbour.`,
        );
      this.#unseen.set(code, this.#levels.find(label, 'the fit') < 0 ? label : undefined);
    }
    const label = this.#unseen.get(code);
    if (label !== undefined) this.cells.set(label, (this.cells.get(label) ?? 0) + 1);
    return label !== undefined;
  }

  get warnings(): string[] {
    if (this.cells.size === 0) return [];
    const cells = [...this.cells.values()].reduce((sum, own) => sum + own);
    return [
      `${quote(this.#variable.name)} has classes that no site of the fit has: ${listNames([...this.cells.keys()].sort())}. ` +
        `There is no prediction for their ${counted(cells, 'cell')}.`,
    ];
  }
}

/** @internal */
export class RasterCells {
  readonly grid: Grid;
  /** The fit's own, if it has a spatial level. */
  readonly places: Places | undefined;
  /** Every file that was named, whether it is used or not. */
  readonly paths: readonly string[];
  readonly #variables: GridVariables;
  readonly #layers: readonly Layer[];
  readonly #findings: Findings;
  /** Of the latest pass over the grid. */
  #unseen: (UnseenClasses | undefined)[] = [];

  private constructor(all: readonly Layer[], variables: GridVariables, findings: Findings) {
    this.grid = variables.grid;
    this.places = variables.places;
    this.paths = filesOf(all).map(({ path }) => path);
    this.#variables = variables;
    this.#layers = variables.fromLayers.map(({ layer }) => layer);
    this.#findings = findings;
  }

  static async open(
    definition: ModelDefinition,
    given: CheckedOptions<typeof CELL_RULES, never> & { rasters: CheckedRasters; signal?: AbortSignal },
    constants: readonly string[],
    further: readonly string[] = [],
  ): Promise<RasterCells> {
    const { rasters, xy, Ntrials, signal } = given;
    const findings = new Findings();
    const layers = await openLayers(rasterSources(rasters), signal);
    const wanted = {
      constants,
      xy,
      further: [...further, ...(typeof Ntrials === 'string' ? [Ntrials] : [])],
    };
    return new RasterCells(layers, gridVariables(definition, layers, wanted, findings), findings);
  }

  get notes(): string[] {
    return this.#findings.notes;
  }

  get warnings(): string[] {
    return [...this.#findings.warnings, ...this.#unseen.flatMap((each) => each?.warnings ?? [])];
  }

  tileSize(bands: number): TileSize {
    return tileSizeFor(this.grid, this.#layers, bands);
  }

  /** With a `stride`, only the middle cell of each square of that side. It is an error if no cell has data. */
  async *tiles(size: TileSize, signal?: AbortSignal, stride = 1): AsyncGenerator<CellTile> {
    const { fromLayers } = this.#variables;
    this.#unseen = fromLayers.map(
      (variable) => variable.levels && new UnseenClasses(variable, variable.levels),
    );
    let found = 0;
    try {
      for (const window of tilesOf(this.grid, this.#layers, size)) {
        const values: Float64Array[] = [];
        for (const { file, band } of this.#layers) values.push(await file.read(band, window, signal));
        await pause(signal);
        const tile = this.#tileOf(window, values, this.#withData(window, values, stride));
        found += tile.table.rowCount;
        yield tile;
      }
    } finally {
      await Promise.all(filesOf(this.#layers).map((file) => file.close()));
    }
    if (found > 0) return;
    throw new InputError(
      [
        `No cell has data in all of the layers ${listNames(
          fromLayers.map(({ name }) => name),
          12,
        )}. Check their masks.`,
        ...this.warnings,
      ].join(' '),
    );
  }

  /** Positions in the window. */
  #withData(
    { left, top, width, height }: Window,
    values: readonly Float64Array[],
    stride: number,
  ): Int32Array {
    const firstOf = (start: number, size: number) =>
      (Math.min(stride >> 1, size - 1) + stride - (start % stride)) % stride;
    const kept = new Int32Array(width * height);
    let count = 0;
    for (let row = firstOf(top, this.grid.height); row < height; row += stride) {
      for (let column = firstOf(left, this.grid.width); column < width; column += stride) {
        const at = row * width + column;
        let hasData = true;
        for (const layer of values) hasData &&= !Number.isNaN(layer[at]);
        for (let k = 0; hasData && k < values.length; k++)
          hasData = !this.#unseen[k]?.excludes(values[k][at]);
        if (hasData) kept[count++] = at;
      }
    }
    return kept.subarray(0, count);
  }

  #tileOf(window: Window, values: readonly Float64Array[], kept: Int32Array): CellTile {
    const columns = kept.map((at) => window.left + (at % window.width));
    const rows = kept.map((at) => window.top + Math.floor(at / window.width));
    const centres = [new Float64Array(kept.length), new Float64Array(kept.length)];
    // Rounded to 14 digits, a centre is the number that a user would write for it.
    const extent = extentOf(this.grid);
    const reach = Math.max(...[...extent.x, ...extent.y].map(Math.abs));
    const scale = 10 ** (14 - Math.ceil(Math.log10(reach)));
    for (let k = 0; k < kept.length; k++) {
      const [x, y] = placeOf(this.grid, columns[k] + 0.5, rows[k] + 0.5);
      centres[0][k] = Math.round(x * scale) / scale;
      centres[1][k] = Math.round(y * scale) / scale;
    }
    const variables = this.#variables.fromLayers.map(({ name, classes }, k): Column => {
      const own = new Float64Array(kept.length).map((_, at) => values[k][kept[at]]);
      return classes ? classColumn(name, own, classes) : { name, kind: 'number', values: own };
    });
    const axes = Array.from(this.#variables.axes, ([name, axis]): Column => ({
      name,
      kind: 'number',
      values: centres[axis],
    }));
    const table = Table.fromData({
      source: 'the layers',
      rowCount: kept.length,
      columns: [...variables, ...axes],
      nameColumn: { name: '', kind: 'text', labels: this.#namesOf(centres), codes: kept.map((_, at) => at) },
      areNamesStated: true,
      hasColumnNames: true,
      style: { decimal: '.', isStated: false },
      notes: [],
    });
    return { window, columns, rows, table };
  }

  /** With just enough digits to tell the cells apart. */
  #namesOf([x, y]: readonly Float64Array[]): string[] {
    const { transform: t } = this.grid;
    const step = isRotated(this.grid)
      ? Math.sqrt(cellSize(this.grid)) / 10
      : Math.min(Math.abs(t[1]), Math.abs(t[5]));
    const decimals = Math.min(20, Math.max(0, 1 - Math.floor(Math.log10(step))));
    const texts = new Map<number, string>();
    const textOf = (value: number) =>
      texts.get(value) ?? texts.set(value, value.toFixed(decimals)).get(value);
    return Array.from(x, (own, at) => `${textOf(own) ?? ''}, ${textOf(y[at]) ?? ''}`);
  }
}
