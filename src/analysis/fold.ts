// One fold of a cross-validation. The job and its result are plain data, so that any machine can run it.
import { columnOf, zeros } from '../matrix';
import { rowsAt } from '../matrix/rows';
import type { ModelDefinition } from '../model/definition';
import { unobservedAsNew } from '../model/new-sites/unobserved-units';
import { sample } from '../run';
import type { Progress } from '../run/options';
import { copy, inTurns, repeat } from '../work/turns';
import { type Baseline, baselineOf } from './baseline';
import { type PointPredictions, pointPredictions } from './evaluate';
import { holdOut } from './holdout';
import { PREDICTED } from './measures';
import { type AnalysisOptions, during } from './options';
import { Posterior, responsesOf } from './posterior';

export interface FoldJob {
  /** The whole model. */
  readonly definition: ModelDefinition;
  /** Sites, counted from 0. */
  readonly heldOut: readonly number[];
  readonly sampling: Readonly<Record<'chains' | 'warmup' | 'samples' | 'thin' | 'seed', number>>;
  /** Each species' fold. With it, the species of each are predicted given those of the others. */
  readonly speciesPartition?: readonly number[];
  readonly steps?: number;
  readonly maxDraws?: number;
}

/** The matrices have a row for each held-out site. */
export interface FoldResult extends PointPredictions {
  /** The worst of the fold's fit, or null if it has too few draws to tell. */
  readonly rhat: number | null;
  readonly baseline: Baseline;
}

export type FoldControl = Omit<AnalysisOptions, 'maxDraws'>;

const SAMPLING_SHARE = 0.8;

function emptyPredictions(sites: number, species: number): PointPredictions {
  return {
    expected: zeros(sites, species),
    presence: zeros(sites, species),
    whenPresent: zeros(sites, species),
  };
}

export async function runFold(job: FoldJob, control: FoldControl = {}): Promise<FoldResult> {
  const { definition, heldOut, speciesPartition, steps, maxDraws } = job;
  const { signal, threads } = control;
  const { training, reference, ...split } = await inTurns(holdOut(definition, heldOut), signal);
  const sites = unobservedAsNew(training, split.sites);
  const onProgress = ({ sweeps, totalSweeps }: Progress) =>
    control.onProgress?.((SAMPLING_SHARE * sweeps) / totalSweeps);
  const fit = await sample(training, { ...job.sampling, signal, threads, onProgress });
  signal?.throwIfAborted();
  const rhats = fit.convergence.worst.flatMap(({ rhat }) => rhat ?? []);
  const rhat = rhats.length > 0 ? Math.max(...rhats) : null;
  const posterior = new Posterior(fit, { maxDraws });
  const atReference = await pointPredictions(posterior, reference, {}, { signal, threads });
  const baseline = await inTurns(baselineOf(atReference), signal);
  const predicting = during(control, SAMPLING_SHARE, 1);
  if (!speciesPartition)
    return { ...(await pointPredictions(posterior, sites, {}, predicting)), rhat, baseline };

  const all = await inTurns(responsesOf(definition, 'Cross-validation'), signal);
  const responses = await inTurns(rowsAt(all, heldOut), signal);
  const result = emptyPredictions(responses.rows, responses.columns);
  const folds = [...new Set(speciesPartition)];
  for (const [done, fold] of folds.entries()) {
    const own = [...speciesPartition.keys()].filter((j) => speciesPartition[j] === fold);
    const eachOwn = (visit: (j: number) => void) =>
      inTurns(
        repeat(own.length, 3 * responses.rows, (at) => visit(own[at])),
        signal,
      );
    const observed = zeros(responses.rows, responses.columns);
    await inTurns(copy(responses.values, observed.values), signal);
    await eachOwn((j) => columnOf(observed, j).fill(NaN));
    const stretch = during(predicting, done / folds.length, (done + 1) / folds.length);
    const predicted = await pointPredictions(posterior, sites, { observed, steps }, stretch);
    await eachOwn((j) => {
      for (const key of PREDICTED) columnOf(result[key], j).set(columnOf(predicted[key], j));
    });
  }
  return { ...result, rhat, baseline };
}
