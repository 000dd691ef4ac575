// The default grid of an exchangeable spatial level's range. Its values grow by a constant factor, so that it is
// as fine within a tight cluster as between clusters that lie far apart.
import type { Grid } from './grid';

const GROWTH = 1.05;
const MOST_VALUES = 300;
/** The grid starts at this share of this quantile of the distances between nearest neighbours. */
const SHORTEST = { share: 0.5, quantile: 0.1 };
const SAMPLED_UNITS = 200;

export interface Spacing {
  readonly units: number;
  readonly distance: (from: number, to: number) => number;
  /** The diagonal of the bounding box, or the largest distance. */
  readonly extent: number;
}

/** Ascending, for a sample of the units. Units at the same place do not count as neighbours. */
function neighbourDistances({ units, distance, extent }: Spacing): Float64Array {
  const count = Math.min(units, SAMPLED_UNITS);
  return Float64Array.from({ length: count }, (_, k) => {
    const unit = Math.floor((k * units) / count);
    let nearest = extent;
    for (let other = 0; other < units; other++) {
      const apart = distance(unit, other);
      if (apart > 0 && apart < nearest) nearest = apart;
    }
    return nearest;
  }).sort();
}

export function geometricRangeGrid(spacing: Spacing): Grid {
  const nearest = neighbourDistances(spacing);
  const shortest = SHORTEST.share * nearest[Math.floor(SHORTEST.quantile * nearest.length)];
  const ratio = spacing.extent / shortest;
  const steps = Math.min(MOST_VALUES - 1, Math.ceil(Math.log(ratio) / Math.log(GROWTH)));
  return {
    grid: Float64Array.from({ length: steps + 1 }, (_, step) => shortest * ratio ** (step / steps)),
    masses: new Float64Array(steps + 1).fill(1 / (steps + 1)),
  };
}
