// One fold of a cross-validation. The job and its result are plain data, so that any machine can run it.
import { columnOf, type Matrix, zeros } from '../../matrix';
import { rowsAt } from '../../matrix/rows';
import type { ModelDefinition } from '../../model/definition';
import { restandardised } from '../../model/hmsc/standardisation';
import { fittedSites, type NewSites } from '../../model/new-sites/matrices';
import { call } from '../../native';
import { sample } from '../../run';
import type { Progress } from '../../run/options';
import { copy, inTurns, repeat } from '../../work/turns';
import { type PointPredictions, pointPredictions } from '../evaluate';
import { holdOut } from '../holdout';
import { PREDICTED } from '../measures';
import { type AnalysisOptions, during } from '../options';
import { type Placement, Posterior, responsesOf } from '../posterior';
import { type Baseline, baselineOf } from './baseline';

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

interface HeldOutValues extends PointPredictions {
  readonly scores: Matrix;
}

/** The matrices have a row for each held-out site. */
export interface FoldResult extends HeldOutValues {
  readonly nullScores: Matrix;
  readonly isWhole: Uint8Array;
  /** The worst of the fold's fit, or null if it has too few draws to tell. */
  readonly rhat: number | null;
  readonly baseline: Baseline;
  /** If the reference sites are the whole survey: the probability of a presence at each. */
  readonly everywhere?: Matrix;
}

export type FoldControl = Omit<AnalysisOptions, 'maxDraws'>;

const SAMPLING_SHARE = 0.8;
/** The null model mixes about this many fitted cells of each species, or one for each site if they are more. */
const NULL_CELLS = 2000;

async function heldOutValues(
  posterior: Posterior,
  sites: NewSites,
  responses: Matrix,
  placement: Placement,
  control: FoldControl,
) {
  const request = await inTurns(posterior.request(sites, placement), control.signal);
  const { scores, isWhole } = await call<{ scores: Float64Array; isWhole: Uint8Array }>(
    'logScore',
    { ...request, responses },
    during(control, 0, 0.5),
  );
  const predictions = await pointPredictions(posterior, sites, placement, during(control, 0.5, 1));
  return { ...predictions, scores: { ...responses, values: scores }, isWhole };
}

/** Each fold of species is predicted given the responses of the others. */
async function givenOtherSpecies(
  posterior: Posterior,
  sites: NewSites,
  responses: Matrix,
  { speciesPartition = [], steps }: FoldJob,
  control: FoldControl,
) {
  const { signal } = control;
  const [expected, presence, whenPresent, scores] = [0, 1, 2, 3].map(() =>
    zeros(responses.rows, responses.columns),
  );
  const result = { expected, presence, whenPresent, scores, isWhole: new Uint8Array(responses.columns) };
  const folds = [...new Set(speciesPartition)];
  for (const [done, fold] of folds.entries()) {
    const own = [...speciesPartition.keys()].filter((j) => speciesPartition[j] === fold);
    const eachOwn = (visit: (j: number) => void) =>
      inTurns(
        repeat(own.length, 4 * responses.rows, (at) => visit(own[at])),
        signal,
      );
    const observed = zeros(responses.rows, responses.columns);
    await inTurns(copy(responses.values, observed.values), signal);
    await eachOwn((j) => columnOf(observed, j).fill(NaN));
    const stretch = during(control, done / folds.length, (done + 1) / folds.length);
    const values = await heldOutValues(posterior, sites, responses, { observed, steps }, stretch);
    result.isWhole.set(values.isWhole);
    await eachOwn((j) => {
      for (const key of [...PREDICTED, 'scores'] as const)
        columnOf(result[key], j).set(columnOf(values[key], j));
    });
  }
  return result;
}

async function nullScoresOf(posterior: Posterior, sites: NewSites, responses: Matrix, control: FoldControl) {
  const { definition } = posterior;
  const [fitted, scored] = [
    await inTurns(posterior.request(fittedSites(definition)), control.signal),
    await inTurns(posterior.request(sites), control.signal),
  ];
  const rounds = Math.min(posterior.draws, Math.ceil(NULL_CELLS / definition.sites.length));
  const input = { ...fitted, scored: scored.sites, responses, rounds };
  return {
    ...responses,
    values: (await call<{ scores: Float64Array }>('nullLogScore', input, control)).scores,
  };
}

export async function runFold(job: FoldJob, control: FoldControl = {}): Promise<FoldResult> {
  const { definition, heldOut, maxDraws } = job;
  const { signal, threads } = control;
  const split = await inTurns(holdOut(definition, heldOut), signal);
  const all = await inTurns(responsesOf(definition, 'Cross-validation'), signal);
  const responses = await inTurns(rowsAt(all, heldOut), signal);
  const kept = await inTurns(rowsAt(all, split.kept), signal);
  const training = await inTurns(restandardised(split.training, kept, all), signal);
  const { sites } = split;
  const onProgress = ({ sweeps, totalSweeps }: Progress) =>
    control.onProgress?.((SAMPLING_SHARE * sweeps) / totalSweeps);
  const fit = await sample(training, { ...job.sampling, signal, threads, onProgress });
  signal?.throwIfAborted();
  const rhats = fit.convergence.worst.flatMap(({ rhat }) => rhat ?? []);
  const posterior = new Posterior(fit, { maxDraws });
  const atReference = await pointPredictions(posterior, split.reference, {}, { signal, threads });
  const predicting = during(control, SAMPLING_SHARE, 1);
  return {
    rhat: rhats.length > 0 ? Math.max(...rhats) : null,
    baseline: await inTurns(baselineOf(atReference), signal),
    everywhere: atReference.presence.rows === definition.sites.length ? atReference.presence : undefined,
    nullScores: await nullScoresOf(posterior, sites, responses, { signal, threads }),
    ...(job.speciesPartition
      ? await givenOtherSpecies(posterior, sites, responses, job, predicting)
      : await heldOutValues(posterior, sites, responses, {}, predicting)),
  };
}
