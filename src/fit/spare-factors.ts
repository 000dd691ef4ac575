// Whether an exchangeable level has factors to spare. A factor that the data need points the same way among the
// species in every draw, whereas a spare one points anywhere. Sizes alone would not tell: with many species,
// all the singular values of Λ are alike even under the prior.
import { dot } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { count } from '../output/text';
import type { StoredQuantity } from '../spec/sampling';
import { orthonormalise } from '../terms/rotation';
import { type FitRecord, keptDraws } from './record';
import type { Steps } from './steps';

type Rows = readonly Float64Array[];

const PAIRS = 12;
/** Most levels have factors to spare, and a few pairs of draws show it. */
const PLAINLY_SPARE = { pairs: 4, overlap: 0.02 };
/** Draws that are nearer than half of this are alike whatever the data say. */
const LEAST_SWEEPS = 200;
/** A factor is needed if two draws share this much of its direction, beyond what they would by chance. */
const LEAST_OVERLAP = 0.12;
/** What is left out is smaller than the weakest factor, so below this share of the variance it hardly matters. */
const LEAST_SHARE = 0.03;
const BISECTIONS = 12;

function* products(left: Rows, right: Rows): Steps<Rows> {
  const rows: Float64Array[] = [];
  for (const row of left) {
    rows.push(Float64Array.from(right, (other) => dot(row, other)));
    yield;
  }
  return rows;
}

/** Whether every eigenvalue exceeds `bound`, which is when the shifted matrix has a Cholesky factor. */
function exceeds(symmetric: Rows, bound: number): boolean {
  const factor = symmetric.map((row) => row.slice());
  return factor.every((row, i) => {
    for (let k = 0; k < i; k++) row[k] = (row[k] - dot(row.subarray(0, k), factor[k])) / factor[k][k];
    row[i] = Math.sqrt(row[i] - bound - dot(row.subarray(0, i), row));
    return row[i] > 0;
  });
}

/** Of a matrix whose smallest eigenvalue lies between 0 and `most`. */
function* leastEigenvalue(symmetric: Rows, most: number): Steps<number> {
  let least = 0;
  for (let step = 1; step <= BISECTIONS; step++) {
    if (exceeds(symmetric, least + most / 2 ** step)) least += most / 2 ** step;
    yield;
  }
  return least;
}

/** Draws half a chain apart. Each species is scaled to like size, so that no one of them decides. */
function* pairsOfDraws({ chains, shape }: StoredQuantity, draws: number): Steps<[Rows, Rows][]> {
  const [factors, , species] = shape;
  const [half, perChain] = [Math.floor(draws / 2), Math.ceil(PAIRS / chains.length)];
  const squares = new Float64Array(species);
  const rowsOf = (chain: number, draw: number): Rows =>
    Array.from({ length: factors }, (_, factor) => {
      const start = (draw * factors + factor) * species;
      const row = new Float64Array(chains[chain].subarray(start, start + species));
      for (let j = 0; j < species; j++) squares[j] += row[j] * row[j];
      return row;
    });
  const pairs: [Rows, Rows][] = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const draw = Math.floor(((Math.floor(pair / chains.length) + 0.5) * half) / perChain);
    pairs.push([rowsOf(pair % chains.length, draw), rowsOf(pair % chains.length, draw + half)]);
    yield;
  }
  const sizes = squares.map((sum) => Math.sqrt(sum) || 1);
  for (const row of pairs.flat(2)) {
    for (let j = 0; j < species; j++) row[j] /= sizes[j];
    yield;
  }
  return pairs;
}

/** The weakest factor's share of the variance, and the least squared cosine between two draws' row spaces. */
export function* weakestFactor(
  loadings: StoredQuantity,
  draws: number,
): Steps<{ share: number; overlap: number }> {
  const [factors, , species] = loadings.shape;
  let [share, overlap, done] = [0, 0, 0];
  for (const pair of yield* pairsOfDraws(loadings, draws)) {
    const gram = yield* products(pair[0], pair[0]);
    const trace = gram.reduce((sum, row, at) => sum + row[at], 0);
    share += (yield* leastEigenvalue(gram, trace / factors)) / trace;
    const [first, second] = pair.map((rows) => orthonormalise(rows, species, factors));
    const cosines = yield* products(first, second);
    overlap += yield* leastEigenvalue(yield* products(cosines, cosines), 1);
    if (++done === PLAINLY_SPARE.pairs && overlap / done < PLAINLY_SPARE.overlap) break;
  }
  return { share: share / done, overlap: overlap / done };
}

/** How to give a level more factors, if it is exchangeable and more could help. */
export function moreFactors(
  { kind, spec, levels, species }: ModelDefinition,
  level: number,
): string | undefined {
  const { loadings, units } = spec.levels[level];
  const most = Math.min(species.length, units);
  if (loadings.kind !== 'exchangeable' || loadings.factors >= most) return undefined;
  const [name, more] = [
    levels[level].name,
    Math.min(most, Math.max(2 * loadings.factors, loadings.factors + 4)),
  ];
  return `Try ${kind === 'hmsc' ? `nf: ${more} for the level ${name}` : `nf: { ${JSON.stringify(name)}: ${more} }`}.`;
}

/** A warning for each exchangeable level that needs all its factors, and so may need more. */
export function* factorWarnings({ definition, quantities, run }: FitRecord): Steps<string[]> {
  const { count: draws, step } = keptDraws(run);
  const warnings: string[] = [];
  if (draws < 2 || draws * step < LEAST_SWEEPS) return warnings;
  for (const [level, { name }] of definition.levels.entries()) {
    const remedy = moreFactors(definition, level);
    const loadings = quantities.find((quantity) => quantity.name === `Lambda.${level}`);
    if (!remedy || !loadings) continue;
    const [factors, , species] = loadings.shape;
    // The weakest of so many cannot have its share.
    if (factors * LEAST_SHARE > 1) continue;
    const { share, overlap } = yield* weakestFactor(loadings, draws);
    const chance = 1 / (species - factors + 1);
    if (!(share >= LEAST_SHARE && overlap >= chance + LEAST_OVERLAP * (1 - chance))) continue;
    warnings.push(
      `The level ${name} may have too few factors: it has ${count(factors)}, and none is spare. ` +
        `What they leave out can distort the associations. ${remedy}`,
    );
  }
  return warnings;
}
