// Refits the model without each fold of sites in turn, and measures how well it predicts them.
import type { Fit } from '../fit/fit';
import { requireDraws } from '../fit/selection';
import { cellOf } from '../model/matrix';
import { fittedSites } from '../model/new-sites';
import { either, list, number, options as optionsRule, text } from '../model/rules';
import { poolSize } from '../native';
import { onAbort } from '../native/abort';
import { measure, measuresTable } from './evaluate';
import {
  emptyPredictions,
  type FoldControl,
  type FoldJob,
  type FoldResult,
  PREDICTED,
  runFold,
} from './fold';
import { keyOf } from './keys';
import { positiveCount, SEEDED_RULES, type SeededOptions } from './options';
import { type PartitionOptions, sitePartition, speciesPartition } from './partition';
import { responsesOf } from './posterior';
import type { CrossValidation } from './results';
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

const DOUBTFUL_RHAT = 1.05;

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

function warningsOf(
  fit: Fit,
  jobs: readonly FoldJob[],
  results: readonly FoldResult[],
  partition: Int32Array,
) {
  const warnings: string[] = [];
  const doubtful = results.flatMap(({ rhat }) => (rhat !== null && rhat > DOUBTFUL_RHAT ? [rhat] : []));
  if (doubtful.length > 0) {
    warnings.push(
      `In ${doubtful.length} of ${results.length} folds the chains disagree (R-hat up to ` +
        `${Math.max(...doubtful).toFixed(2)}). Raise samples or thin.`,
    );
  }
  const { levels, groups } = fittedSites(fit.definition);
  const holdsOutUnits = [...levels, ...(groups ? [groups] : [])].some(({ unitOfSite }) => {
    const foldOfUnit = new Map<number, number>();
    unitOfSite.forEach((unit, site) => {
      foldOfUnit.set(
        unit,
        (foldOfUnit.get(unit) ?? partition[site]) === partition[site] ? partition[site] : -1,
      );
    });
    return [...foldOfUnit.values()].some((fold) => fold >= 0);
  });
  if (jobs[0].speciesPartition && !holdsOutUnits) {
    warnings.push(
      'speciesFolds changed nothing: other species inform only units that are held out whole, and no fold has one.',
    );
  }
  return warnings;
}

/** @internal `run` may send a fold anywhere that can call `runFold`. */
export async function crossValidateWith(
  fit: Fit,
  options: CrossValidationOptions,
  run: FoldRunner,
  concurrency = Infinity,
): Promise<CrossValidation> {
  const given = rule.check(options, '');
  const { definition } = fit;
  const { sites, species } = definition;
  const { seed = fit.run.seed, speciesFolds, steps, maxDraws } = given;
  const responses = responsesOf(definition, 'Cross-validation');
  if (given.samples === undefined) requireDraws(fit.record);
  const partition = sitePartition(definition, given, seed);
  const heldOut: number[][] = [];
  partition.forEach((fold, site) => (heldOut[fold] ??= []).push(site));
  const { chains = fit.run.chains, samples = fit.samples, thin = fit.run.thin } = given;
  const { warmup = fit.run.warmup + fit.run.dropped } = given;
  const ofSpecies =
    speciesFolds === undefined ? undefined : [...speciesPartition(species.length, speciesFolds, seed)];
  const jobs = heldOut.map((own, fold) => ({
    definition,
    heldOut: own,
    sampling: { chains, warmup, samples, thin, seed: keyOf(`${seed} fold ${fold}`) },
    speciesPartition: ofSpecies,
    steps,
    maxDraws,
  }));
  const results = await runAll(jobs, run, concurrency, given);

  const predictions = emptyPredictions(sites.length, species.length);
  results.forEach((result, fold) => {
    for (const key of PREDICTED) {
      result[key].values.forEach((value, at) => {
        const { rows } = result[key];
        predictions[key].values[heldOut[fold][at % rows] + Math.floor(at / rows) * sites.length] = value;
      });
    }
  });
  const measures = await measure(definition, responses, predictions, given);
  const warnings = warningsOf(fit, jobs, results, partition);
  return tabular(
    {
      species: [...species],
      measures,
      sites: [...sites],
      partition: Array.from(partition, (fold) => fold + 1),
      predicted: sites.map((_, i) => species.map((_name, j) => cellOf(predictions.expected, i, j))),
      warnings,
    },
    () => measuresTable(species, measures, warnings),
  );
}

/** Folds run side by side, as many as there are threads. */
export async function crossValidate(
  fit: Fit,
  options: CrossValidationOptions = {},
): Promise<CrossValidation> {
  const { threads = Infinity } = rule.check(options, '');
  return crossValidateWith(fit, options, runFold, Math.min(threads, poolSize()));
}
