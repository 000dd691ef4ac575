// The held-out log score, and the skill that it shows against a model that knows only how common each species is.
import { columnOf, dot, type Matrix } from '../../matrix';
import { listOf, type Pausable } from '../../work/turns';
import { where } from '../measures';
import type { CrossValidation, Estimate, Skill } from '../results';

/** The matrices are sites × species, with NaN where a response is missing or was never held out. */
export interface Scores {
  readonly model: Matrix;
  readonly nullModel: Matrix;
  /** By species, 1 if its scores are logs of probabilities, and not of densities. */
  readonly isWhole: Uint8Array;
}

const Z_95 = 1.96;

/**
 * The sum of the values that are not NaN. Its standard error is the larger of two: from the sites, and from the
 * clusters, whose sites may well be alike.
 */
export function clusteredTotal(values: ArrayLike<number>, clusters: ArrayLike<number>): Estimate {
  let [count, estimate, squares, last] = [0, 0, 0, 0];
  for (let site = 0; site < values.length; site++) {
    if (Number.isNaN(values[site])) continue;
    count++;
    estimate += values[site];
    last = Math.max(last, clusters[site]);
  }
  // The clusters are numbered from -1.
  const all = new Float64Array(last + 2).fill(NaN);
  for (let site = 0; site < values.length; site++) {
    const deviation = values[site] - estimate / count;
    if (Number.isNaN(deviation)) continue;
    squares += deviation ** 2;
    all[clusters[site] + 1] = (all[clusters[site] + 1] || 0) + deviation;
  }
  const sums = where(all, (at) => !Number.isNaN(all[at]));
  const unbiased = (sum: number, size: number) => (size > 1 ? (sum * size) / (size - 1) : 0);
  return {
    estimate,
    se: Math.sqrt(Math.max(unbiased(squares, count), unbiased(dot(sums, sums), sums.length))),
  };
}

/** Nagelkerke's R². A density has no best value to scale by, so for it this is Cox and Snell's. */
function skillOf(gain: Estimate, cells: number, nullScore: number, isWhole: boolean): Skill | null {
  const ceiling = isWhole ? -Math.expm1((2 * nullScore) / cells) : 1;
  if (!(cells > 1 && ceiling > 0)) return null;
  const [estimate, lower, upper] = [0, -Z_95, Z_95].map((z) =>
    Math.min(1, -Math.expm1((-2 * (gain.estimate + z * gain.se)) / cells) / ceiling),
  );
  return Number.isFinite(lower) ? { estimate, lower, upper } : null;
}

type Summary = Pick<CrossValidation, 'logScore' | 'gain' | 'pointwise' | 'skill' | 'speciesSkill'>;

export function* summariseScores(
  { model, nullModel, isWhole }: Scores,
  clusters: Int32Array,
): Pausable<Summary> {
  const [scores, gains] = [0, 1].map(() => new Float64Array(model.rows).fill(NaN));
  const all = { cells: 0, nullScore: 0 };
  const speciesSkill = yield* listOf(model.columns, 64 * model.rows, (j) => {
    const [own, nulls] = [columnOf(model, j), columnOf(nullModel, j)];
    const differences = own.map((score, site) => score - nulls[site]);
    let [cells, nullScore] = [0, 0];
    own.forEach((score, site) => {
      if (Number.isNaN(score)) return;
      scores[site] = (scores[site] || 0) + score;
      gains[site] = (gains[site] || 0) + differences[site];
      cells++;
      nullScore += nulls[site];
    });
    all.cells += cells;
    all.nullScore += nullScore;
    return skillOf(clusteredTotal(differences, clusters), cells, nullScore, isWhole[j] === 1);
  });
  const gain = clusteredTotal(gains, clusters);
  return {
    logScore: clusteredTotal(scores, clusters),
    gain,
    pointwise: yield* listOf(scores.length, 16, (site) => (Number.isNaN(scores[site]) ? null : scores[site])),
    skill: skillOf(gain, all.cells, all.nullScore, !isWhole.includes(0)),
    speciesSkill,
  };
}

/** Less than this is of no use, however sure. */
const LEAST_SKILL = 0.01;

export const predicts = (skill: Skill | null): boolean =>
  skill !== null && skill.lower > 0 && skill.estimate >= LEAST_SKILL;

export function skillText({ estimate, lower, upper }: Skill): string {
  const [own, from, to] = [estimate, lower, upper].map((value) =>
    value.toFixed(2).replace(/^-(0\.00)$/, '$1'),
  );
  return `${own} (95% interval ${from} to ${to})`;
}
