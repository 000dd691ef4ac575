// Refits the model without each fold of sites in turn, and measures how well it predicts them.
import { responseKind } from '../families';
import type { FittedModel } from '../fit/fitted-model';
import { requireDraws } from '../fit/selection';
import { columnOf, type Matrix, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { poolSize } from '../native';
import { onAbort } from '../native/abort';
import { either, list, number, options as optionsRule, text } from '../options/rules';
import { inTurns, listOf, type Pausable, repeat } from '../work/turns';
import { rebased } from './baseline';
import { measure, measuresTable } from './evaluate';
import { type FoldControl, type FoldJob, type FoldResult, runFold } from './fold';
import { convergenceWarnings, holdsOutUnits, unlearntWarnings } from './fold-warnings';
import { keyOf } from './keys';
import { measuresOf, PREDICTED, type SpeciesPredictions } from './measures';
import { positiveCount, SEEDED_RULES, type SeededOptions } from './options';
import { type PartitionOptions, sitePartition, speciesPartition } from './partition';
import { responsesOf } from './posterior';
import type { CrossValidation, MeasureName } from './results';
import { tabular } from './tabular';

/** The seed deals the folds and seeds their fits. The length of each run defaults to that of the fit. */
export interface CrossValidationOptions extends PartitionOptions, SeededOptions {
  readonly chains?: number;
  readonly warmup?: number;
  readonly samples?: number;
  readonly thin?: number;
  /** As for `predict` with `Yc`. */
  readonly steps?: number;
}

/** @internal */
export type FoldRunner = (job: FoldJob, control: FoldControl) => Promise<FoldResult>;

const labels = list(either(text(), number()), 'a list of labels');
const foldCount = number({ whole: true, min: 2 });
const rule = optionsRule({
  ...SEEDED_RULES,
  folds: foldCount,
  by: text('the name of a column'),
  partition: either(text('the name of a column'), labels),
  speciesFolds: either(foldCount, labels),
  chains: positiveCount,
  warmup: number({ whole: true, min: 0 }),
  samples: positiveCount,
  thin: positiveCount,
  steps: positiveCount,
});

/** The first failure stops the other folds, and is thrown once they have ended. */
async function runAll(jobs: readonly FoldJob[], run: FoldRunner, concurrency: number, control: FoldControl) {
  control.signal?.throwIfAborted();
  const stop = new AbortController();
  const stopListening = onAbort(control.signal, () => {
    stop.abort(control.signal?.reason);
  });
  const lanes = Math.min(jobs.length, concurrency);
  const threads = control.threads && Math.max(1, Math.floor(control.threads / lanes));
  const shares = jobs.map(() => 0);
  const results: FoldResult[] = [];
  const waiting = jobs.entries();
  const lane = async (): Promise<void> => {
    for (const [fold, job] of waiting) {
      const onProgress = (share: number): void => {
        shares[fold] = share;
        control.onProgress?.(shares.reduce((sum, each) => sum + each) / jobs.length);
      };
      stop.signal.throwIfAborted();
      results[fold] = await run(job, { signal: stop.signal, threads, onProgress });
      onProgress(1);
    }
  };
  const stopAll = (error: unknown): void => {
    stop.abort(error);
  };
  await Promise.all(Array.from({ length: lanes }, () => lane().catch(stopAll)));
  stopListening();
  stop.signal.throwIfAborted();
  return results;
}

type Fold = FoldResult & Pick<FoldJob, 'heldOut'>;

/** The measures of species `j`, over the held-out sites of all folds together. */
function* pooledMeasures(
  { spec }: ModelDefinition,
  responses: Matrix,
  folds: readonly Fold[],
  j: number,
): Pausable<Map<MeasureName, number>> {
  const kind = responseKind(spec.species[j]);
  const [predictions, comparable] = [0, 1].map((): SpeciesPredictions => {
    const [expected, presence, whenPresent] = PREDICTED.map(() => new Float64Array(responses.rows));
    return { expected, presence, whenPresent };
  });
  for (const key of PREDICTED) {
    const common = moments(Float64Array.from(folds, ({ baseline }) => baseline[key][j])).mean;
    for (const fold of folds) {
      const [values, moved] = [columnOf(fold[key], j), rebased(kind, key, fold.baseline[key][j], common)];
      fold.heldOut.forEach((site, at) => {
        predictions[key][site] = values[at];
        comparable[key][site] = moved(values[at]);
      });
    }
    yield;
  }
  return yield* measuresOf(kind, columnOf(responses, j), predictions, comparable);
}

function* predictedRows(folds: readonly Fold[], partition: Int32Array): Pausable<number[][]> {
  const { columns } = folds[0].expected;
  const done = new Int32Array(folds.length);
  return yield* listOf(partition.length, 32 * columns, (site) => {
    const [{ rows, values }, at] = [folds[partition[site]].expected, done[partition[site]]++];
    const row = new Array<number>(columns);
    for (let j = 0; j < columns; j++) row[j] = values[at + j * rows];
    return row;
  });
}

function* idleOptions(
  definition: ModelDefinition,
  partition: Int32Array,
  { speciesFolds, steps }: CrossValidationOptions,
): Pausable<string[]> {
  if (speciesFolds === undefined)
    return steps === undefined ? [] : ['steps changed nothing: it is for speciesFolds.'];
  if (yield* holdsOutUnits(definition, partition)) return [];
  return [
    'speciesFolds changed nothing: other species inform only units that are held out whole, and no fold has one.',
  ];
}

/** @internal `run` may send a fold anywhere that can call `runFold`. */
export async function crossValidateWith(
  fit: FittedModel,
  options: CrossValidationOptions,
  run: FoldRunner,
  concurrency = Infinity,
): Promise<CrossValidation> {
  const given = rule.check(options, '');
  const { definition } = fit;
  const { sites, species } = definition;
  const { seed = fit.run.seed, speciesFolds, steps, maxDraws, signal } = given;
  const responses = await inTurns(responsesOf(definition, 'Cross-validation'), signal);
  if (given.samples === undefined) requireDraws(fit.record);
  const partition = await inTurns(sitePartition(definition, given, seed), signal);
  const heldOut: number[][] = [];
  await inTurns(
    repeat(sites.length, 16, (site) => (heldOut[partition[site]] ??= []).push(site)),
    signal,
  );
  const { chains = fit.run.chains, samples = fit.samples, thin = fit.run.thin } = given;
  const { warmup = fit.run.warmup + fit.run.dropped } = given;
  const ofSpecies =
    speciesFolds === undefined
      ? undefined
      : [...(await inTurns(speciesPartition(species.length, speciesFolds, seed), signal))];
  const jobs = heldOut.map((own, fold) => ({
    definition,
    heldOut: own,
    sampling: { chains, warmup, samples, thin, seed: keyOf(`${seed} fold ${fold}`) },
    speciesPartition: ofSpecies,
    steps,
    maxDraws,
  }));
  const results = await runAll(jobs, run, concurrency, given);

  const folds = results.map((result, fold) => ({ ...result, heldOut: heldOut[fold] }));
  const measuresAt = (j: number) => pooledMeasures(definition, responses, folds, j);
  const measures = await inTurns(measure(definition, measuresAt), signal);
  const warnings = [
    ...convergenceWarnings(results.map(({ rhat }) => rhat)),
    ...(await inTurns(unlearntWarnings(definition, responses, partition), signal)),
    ...(await inTurns(idleOptions(definition, partition, given), signal)),
  ];
  return tabular(
    {
      species: [...species],
      measures,
      sites: [...sites],
      partition: await inTurns(
        listOf(sites.length, 16, (site) => partition[site] + 1),
        signal,
      ),
      predicted: await inTurns(predictedRows(folds, partition), signal),
      warnings,
    },
    () => measuresTable(species, measures, warnings),
  );
}

/** Folds run side by side, as many as there are threads. */
export async function crossValidate(
  fit: FittedModel,
  options: CrossValidationOptions = {},
): Promise<CrossValidation> {
  const { threads = Infinity } = rule.check(options, '');
  return crossValidateWith(fit, options, runFold, Math.min(threads, poolSize()));
}
