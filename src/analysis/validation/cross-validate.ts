// Refits the model without each fold of sites in turn, and measures how well it predicts them.
import type { FittedModel } from '../../fit/fitted-model';
import { requireDraws } from '../../fit/selection';
import { listRows } from '../../matrix/rows';
import type { ModelDefinition } from '../../model/definition';
import { poolSize } from '../../native';
import { type Checked, number, options as optionsRule } from '../../options/rules';
import { count, duration } from '../../output/text';
import { InputError } from '../../support/errors';
import { inTurns, listOf, type Pausable, repeat } from '../../work/turns';
import { measure } from '../evaluate';
import { keyOf } from '../keys';
import { positiveCount, SEEDED_RULES, type SeededOptions } from '../options';
import { responsesOf } from '../posterior';
import type { CrossValidation } from '../results';
import { type FoldJob, runFold } from './fold';
import { convergenceWarnings, holdsOutUnits, NEVER_HELD_OUT, unlearntWarnings } from './fold-warnings';
import {
  type Folding,
  foldingOf,
  PARTITION_RULES,
  type PartitionOptions,
  speciesPartition,
} from './partition';
import { type Fold, pooled, pooledMeasures } from './pooling';
import { asCrossValidation, fingerprintOf } from './result';
import { type FoldRunner, runFolds } from './run-folds';
import { summariseScores } from './skill';

/** The seed deals the folds and seeds their fits. By default each fold's run is shorter than the fit's. */
export interface CrossValidationOptions extends PartitionOptions, SeededOptions {
  readonly chains?: number;
  readonly warmup?: number;
  readonly samples?: number;
  readonly thin?: number;
  /** As for `predict` with `Yc`. */
  readonly steps?: number;
  /** Stops after this long, and gives what the finished folds show. Default: no limit. */
  readonly maxSeconds?: number;
}

/** @internal */
export const CROSS_VALIDATION_RULES = {
  ...SEEDED_RULES,
  ...PARTITION_RULES,
  chains: positiveCount,
  warmup: number({ whole: true, min: 0 }),
  samples: positiveCount,
  thin: positiveCount,
  steps: positiveCount,
  maxSeconds: number({ above: 0 }),
};

const rule = optionsRule(CROSS_VALIDATION_RULES);

/**
 * A prediction averages over the draws, so it needs far fewer than the slowest parameter does. Shares are of the
 * fit's own warm-up and sampling, and a fit that was shorter than `least` is matched.
 */
const FOLD_RUN = {
  chains: 2,
  warmup: { share: 0.5, least: 150 },
  sampling: { share: 0.25, least: 100 },
  draws: 150,
};

function foldRun(
  { run, samples: kept }: FittedModel,
  given: Checked<typeof rule>,
): Omit<FoldJob['sampling'], 'seed'> {
  const shortened = (sweeps: number, { share, least }: typeof FOLD_RUN.warmup) =>
    Math.max(Math.min(sweeps, least), Math.round(share * sweeps));
  const sweeps = shortened(kept * run.thin, FOLD_RUN.sampling);
  const { thin = given.samples === undefined ? Math.ceil(sweeps / FOLD_RUN.draws) : run.thin } = given;
  return {
    chains: given.chains ?? Math.min(run.chains, FOLD_RUN.chains),
    warmup: given.warmup ?? shortened(run.warmup + run.dropped, FOLD_RUN.warmup),
    samples: given.samples ?? Math.ceil(sweeps / Math.ceil(sweeps / FOLD_RUN.draws)),
    thin,
  };
}

function* idleOptions(
  definition: ModelDefinition,
  partition: Int32Array,
  { speciesFolds, steps }: Pick<CrossValidationOptions, 'speciesFolds' | 'steps'>,
): Pausable<string[]> {
  if (speciesFolds === undefined)
    return steps === undefined ? [] : ['steps changed nothing: it is for speciesFolds.'];
  if (yield* holdsOutUnits(definition, partition)) return [];
  return [
    'speciesFolds changed nothing: other species inform only units that are held out whole, and no fold has one.',
  ];
}

export interface Execution {
  /** It may send a fold anywhere that can call `runFold`. Default: here, as many at once as there are threads. */
  readonly run?: FoldRunner;
  /** In place of those that the options ask for. */
  readonly folding?: Folding;
}

export async function crossValidate(
  fit: FittedModel,
  options: CrossValidationOptions = {},
  execution: Execution = {},
): Promise<CrossValidation> {
  const given = rule.check(options, '');
  const { definition } = fit;
  const { sites, species } = definition;
  const { seed = fit.run.seed, speciesFolds, steps, maxDraws, signal, maxSeconds = Infinity } = given;
  const responses = await inTurns(responsesOf(definition, 'Cross-validation'), signal);
  if (given.samples === undefined) requireDraws(fit.record);
  const { design, question, partition, clusters } =
    execution.folding ?? (await inTurns(foldingOf(definition, given, seed), signal));
  const tested: number[][] = [];
  await inTurns(
    repeat(sites.length, 16, (site) => partition[site] >= 0 && (tested[partition[site]] ??= []).push(site)),
    signal,
  );
  const ofSpecies =
    speciesFolds === undefined
      ? undefined
      : [...(await inTurns(speciesPartition(species.length, speciesFolds, seed), signal))];
  const sampling = foldRun(fit, given);
  const jobs = tested.map((own, fold) => ({
    definition,
    heldOut: design === 'last' ? tested.slice(fold).flat() : own,
    sampling: { ...sampling, seed: keyOf(`${seed} fold ${fold}`) },
    speciesPartition: ofSpecies,
    steps,
    maxDraws,
  }));
  const concurrency = execution.run ? Infinity : Math.min(given.threads ?? Infinity, poolSize());
  const results = await runFolds(jobs, execution.run ?? runFold, concurrency, given);
  const folds = results.flatMap((result, fold): Fold[] =>
    result ? [{ ...result, sites: tested[fold] }] : [],
  );
  if (folds.length === 0) {
    throw new InputError(
      `No fold of the cross-validation ended within the limit of ${duration(maxSeconds)}. Raise maxSeconds.`,
    );
  }

  const all = (key: Parameters<typeof pooled>[1]) => inTurns(pooled(folds, key, sites.length), signal);
  const scores = {
    model: await all('scores'),
    nullModel: await all('nullScores'),
    isWhole: folds[0].isWhole,
  };
  // Every forecast must do without all that the first of them lacks, or nearly so.
  const learnt = partition.map((fold) => (fold < 0 ? NEVER_HELD_OUT : design === 'last' ? 0 : fold));
  const measuresAt = (j: number) => pooledMeasures(definition, responses, folds, j);
  const unfinished =
    `Only ${count(folds.length)} of ${count(jobs.length)} folds ended within the limit of ${duration(maxSeconds)}, ` +
    'so the results are of their sites alone. Raise maxSeconds for the rest.';
  return asCrossValidation({
    species: [...species],
    measures: await inTurns(measure(definition, measuresAt), signal),
    sites: [...sites],
    design,
    question:
      speciesFolds === undefined ? question : question.replace(/\?$/, ', given the other species there?'),
    partition: await inTurns(
      listOf(sites.length, 16, (site) => (results[partition[site]] ? partition[site] + 1 : 0)),
      signal,
    ),
    predicted: await inTurns(listRows(await all('expected')), signal),
    ...(await inTurns(summariseScores(scores, clusters), signal)),
    fingerprint: await inTurns(fingerprintOf(definition), signal),
    warnings: [
      ...(folds.length < jobs.length ? [unfinished] : []),
      ...convergenceWarnings(folds.map(({ rhat }) => rhat)),
      ...(await inTurns(unlearntWarnings(definition, responses, learnt), signal)),
      ...(await inTurns(idleOptions(definition, learnt, given), signal)),
    ],
  });
}
