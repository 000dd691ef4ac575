// Exchangeable factors turn freely from draw to draw, so the mean of a stored loading is 0 whatever the data.
// Each draw is shown turned to the level's principal axes: its first factor carries all of the first axis, its
// second the rest of the second, and so on. Turning Λ and η together changes neither Omega nor a prediction.
import { type DrawRange, sizeOf, type StoredQuantity } from '../spec/sampling';
import { type Pausable, repeat } from '../work/turns';

type Rows = readonly Float64Array[];

/** Any fixed axes would give valid draws, so these need only be near the eigenvectors of the mean Omega. */
const DRAWS_FOR_AXES = 100;
const ITERATIONS = 30;

function dot(a: ArrayLike<number>, b: Float64Array, start = 0): number {
  let sum = 0;
  for (let at = 0; at < b.length; at++) sum += a[start + at] * b[at];
  return sum;
}

function addMultiple(sum: Float64Array, weight: number, values: ArrayLike<number>, start = 0): void {
  for (let at = 0; at < sum.length; at++) sum[at] += weight * values[start + at];
}

/** Gram–Schmidt, in place. Coordinate axes make up the number where the vectors span too little. */
export function orthonormalise(vectors: Rows, size: number, count: number): Rows {
  const basis: Float64Array[] = [];
  for (let next = 0; basis.length < count; next++) {
    const vector =
      vectors.at(next) ??
      Float64Array.from({ length: size }, (_, at) => Number(at === next - vectors.length));
    const before = Math.sqrt(dot(vector, vector));
    for (const earlier of basis) addMultiple(vector, -dot(vector, earlier), earlier);
    const length = Math.sqrt(dot(vector, vector));
    if (length > 1e-6 * before) basis.push(vector.map((value) => value / length));
    if (next > vectors.length + size) throw new RangeError('The loadings are not finite.');
  }
  return basis;
}

/** The draw's loadings on an axis: a value for each factor. */
function along(draw: Float32Array, axis: Float64Array): Float64Array {
  const image = new Float64Array(draw.length / axis.length);
  for (let factor = 0; factor < image.length; factor++) image[factor] = dot(draw, axis, factor * axis.length);
  return image;
}

/**
 * As weights of the species, whose loadings are first divided by `scales`. Orthogonal iteration never forms a
 * matrix of species by species.
 */
function* principalAxes({ chains, shape }: StoredQuantity, scales?: Float64Array): Pausable<Rows> {
  const [size, species] = [sizeOf(shape), shape[2]];
  const perChain = chains[0].length / size;
  const count = Math.min(perChain, Math.ceil(DRAWS_FOR_AXES / chains.length));
  const starts = Array.from({ length: count }, (_, k) => Math.floor((k * perChain) / count) * size);
  const draws = chains.flatMap((values) => starts.map((start) => values.subarray(start, start + size)));
  const rank = Math.min(shape[0], species);
  const first = Array.from({ length: rank }, (_, h) =>
    Float64Array.from(draws[0].subarray(h * species, (h + 1) * species)),
  );
  const unitless = (vector: Float64Array) => vector.map((value, j) => value / (scales?.[j] ?? 1));
  let axes = orthonormalise(first.map(unitless), species, rank);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const [known, images] = [axes.map(unitless), axes.map(() => new Float64Array(species))];
    yield* repeat(draws.length * rank, 2 * size, (at) => {
      const [draw, k] = [draws[Math.floor(at / rank)], at % rank];
      along(draw, known[k]).forEach((weight, factor) => {
        addMultiple(images[k], weight, draw, factor * species);
      });
    });
    axes = orthonormalise(images.map(unitless), species, rank);
  }
  // As in the ordination, the species that lies furthest out is on the positive side.
  return axes.map((axis) => {
    const furthest = axis.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
    return unitless(axis).map((value) => (furthest < 0 ? -value : value));
  });
}

/** `quantity` is the loadings, or scores of the same factors. `range` places its draws among the loadings'. */
export function* rotated(
  quantity: StoredQuantity,
  loadings: StoredQuantity,
  range: DrawRange,
  scales?: Float64Array,
): Pausable<StoredQuantity> {
  const axes = yield* principalAxes(loadings, scales);
  const [factors, size, loadingCount] = [loadings.shape[0], sizeOf(quantity.shape), sizeOf(loadings.shape)];
  const row = new Float64Array(size / factors);
  const chains = [];
  for (const [chain, input] of quantity.chains.entries()) {
    const output = new Float32Array(input.length);
    let rotation: Rows = [];
    yield* repeat((input.length / size) * factors, size + loadingCount, (at) => {
      const [draw, factor] = [Math.floor(at / factors), at % factors];
      if (factor === 0) {
        const start = (range.first + draw * range.every) * loadingCount;
        const own = loadings.chains[chain].subarray(start, start + loadingCount);
        rotation = orthonormalise(
          axes.map((axis) => along(own, axis)),
          factors,
          factors,
        );
      }
      row.fill(0);
      rotation[factor].forEach((weight, h) => {
        addMultiple(row, weight, input, draw * size + h * row.length);
      });
      output.set(row, at * row.length);
    });
    chains.push(output);
  }
  return { ...quantity, chains };
}
