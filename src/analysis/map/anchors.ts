// Draws a spatial level jointly over an area. The core simulates it at a sample of the new units, the anchors, and
// kriges the rest from those and the fitted units. So the cost of being joint does not grow with the area.
import { cellOf, type Matrix, matrixOf } from '../../matrix';
import type { ModelDefinition } from '../../model/definition';
import type { NewSites } from '../../model/new-sites/matrices';
import { call } from '../../native';
import { requireMemory } from '../../fit/memory';
import { inTurns } from '../../work/turns';
import { keyOf } from '../keys';
import type { AnalysisOptions } from '../options';
import type { Anchors, Posterior } from '../posterior';

const LEAST_ANCHORS = 4000;
/** Between the fitted units the field varies freely, so the anchors must lie closer together than those. */
const ANCHORS_PER_UNIT = 4;
const MOST_SCORES = 2 ** 27;

/** A sample of places that depends only on which there are. Its order is random, which suits drawing them in turn. */
class PlaceSample {
  readonly #size: number;
  #places = new Map<number, number[]>();
  #limit = Infinity;

  constructor(size: number) {
    this.#size = size;
  }

  add(coordinates: Matrix): void {
    const place = new Float64Array(coordinates.columns);
    const bits = new Uint16Array(place.buffer);
    for (let row = 0; row < coordinates.rows; row++) {
      for (let axis = 0; axis < place.length; axis++) place[axis] = cellOf(coordinates, row, axis);
      const key = keyOf(String.fromCharCode(...bits));
      if (key < this.#limit) this.#places.set(key, [...place]);
    }
    if (this.#places.size > 2 * this.#size) this.#trim();
  }

  get places(): number[][] {
    this.#trim();
    return [...this.#places.values()];
  }

  #trim(): void {
    const sorted = [...this.#places].sort(([a], [b]) => a - b);
    this.#limit = sorted.at(this.#size)?.[0] ?? this.#limit;
    this.#places = new Map(sorted.slice(0, this.#size));
  }
}

/** Given the knots, the units of a GPP are independent, so kriging them one by one is already joint. */
const needsAnchors = ({ spec }: ModelDefinition, r: number): boolean =>
  spec.levels[r].space?.coordinates !== undefined && spec.levels[r].space.method !== 'GPP';

export class AnchorDrawer {
  /** By level, the most anchors that any area had. */
  readonly counts = new Map<number, number>();
  readonly #posterior: Posterior;
  readonly #levels: readonly number[];
  readonly #most: number | undefined;
  /** Areas with the same places, as in one year and the next, share their field. */
  readonly #last = new Map<number, Anchors>();

  constructor(posterior: Posterior, most?: number) {
    const { definition } = posterior;
    this.#posterior = posterior;
    this.#levels = [...definition.levels.keys()].filter((r) => needsAnchors(definition, r));
    this.#most = most;
  }

  get isNeeded(): boolean {
    return this.#levels.length > 0;
  }

  /** By level. */
  async draw(
    blocks: AsyncIterable<{ readonly sites: NewSites }>,
    { signal, threads }: AnalysisOptions,
  ): Promise<Map<number, Anchors>> {
    const common = await inTurns(this.#posterior.common(), signal);
    const widths: number[] = [];
    for (const r of this.#levels)
      widths[r] = this.#posterior.draws * (this.#posterior.shapeOf(`Lambda.${r}`)?.[0] ?? 0);
    const samples = new Map(
      this.#levels.map((r) => [r, new PlaceSample(this.#most ?? this.#countFor(r, widths[r]))]),
    );
    for await (const { sites } of this.isNeeded ? blocks : []) {
      for (const [r, sample] of samples) {
        const coordinates = sites.levels.at(r)?.coordinates;
        if (coordinates) sample.add(coordinates);
      }
    }
    const anchors = new Map<number, Anchors>();
    for (const [r, { places }] of samples) {
      if (places.length === 0 || widths[r] === 0) continue;
      const coordinates = matrixOf(places.length, places[0].length, (i, axis) => places[i][axis]);
      let own = this.#last.get(r);
      if (
        own?.coordinates.rows !== places.length ||
        own.coordinates.values.some((value, at) => value !== coordinates.values[at])
      ) {
        requireMemory(
          12 * places.length * widths[r],
          'Drawing the new places jointly',
          'Lower anchors or maxDraws.',
        );
        const input = { ...common, level: r, anchors: { coordinates } };
        own = {
          coordinates,
          ...(await call<Pick<Anchors, 'scores'>>('drawAnchors', input, { signal, threads })),
        };
      }
      this.#last.set(r, own);
      anchors.set(r, own);
      this.counts.set(r, Math.max(this.counts.get(r) ?? 0, places.length));
    }
    return anchors;
  }

  #countFor(r: number, width: number): number {
    const wanted = Math.min(
      ANCHORS_PER_UNIT * this.#posterior.definition.spec.levels[r].units,
      MOST_SCORES / width,
    );
    return Math.max(LEAST_ANCHORS, Math.floor(wanted));
  }
}
