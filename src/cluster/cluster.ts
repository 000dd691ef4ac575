// Spreads chains, models and folds over workers, and gathers what they find.
import { deserialize, serialize } from 'node:v8';
import type { CrossValidation } from '../analysis/results';
import { crossValidate, type CrossValidationOptions } from '../analysis/validation/cross-validate';
import type { FoldResult } from '../analysis/validation/fold';
import type { FoldRunner } from '../analysis/validation/run-folds';
import { Fit, fittedModelIn, loadFit } from '../api/fit';
import { definitionIn, Model } from '../api/model';
import { merge } from '../api/sampling';
import { definitionToBytes } from '../fit/file/write';
import { onAbort } from '../native/abort';
import { mismatch, options as optionsRule } from '../options/rules';
import { checkSampleOptions } from '../run/option-rules';
import type { Progress } from '../run/options';
import { planRun } from '../run/plan';
import type { ClusterSampleOptions, ConnectOptions } from './options';
import { RUN_OPTIONS, ruleOfNames } from './protocol';
import { CONNECT_RULES, connectToRedis, DEFAULT_QUEUE } from './redis';
import { Sender } from './sender';

const SAMPLE_NAMES = ruleOfNames([...RUN_OPTIONS.filter((name) => name !== 'chain'), 'signal', 'onProgress']);

function checkedOptions(options: unknown): ClusterSampleOptions {
  return checkSampleOptions(SAMPLE_NAMES.check(options, ''));
}

/** The mean over the jobs, of which those not yet heard from have made no sweep. */
function overall(heard: readonly Progress[], jobs: number, warmup: number): Progress {
  const sweeps = Math.round(heard.reduce((sum, each) => sum + each.sweeps, 0) / jobs);
  const seconds = Math.max(...heard.map((each) => each.seconds));
  // While a job waits for a worker, there is no telling.
  const times = heard.flatMap((each) => each.secondsLeft ?? []);
  const secondsLeft = times.length === jobs ? Math.max(...times) : undefined;
  return { ...heard[0], phase: sweeps < warmup ? 'warmup' : 'sampling', sweeps, seconds, secondsLeft };
}

/** A connection to a queue that workers serve, as `connect` gives it. */
export class Cluster {
  readonly #sender: Sender;

  /** @internal */
  constructor(sender: Sender) {
    this.#sender = sender;
  }

  /**
   * Gives the draws of `model.sample(options)`. Each chain of a run of fixed length is a job. A run that goes on
   * until it has converged is one job, since its chains must be judged together.
   */
  async sample(model: Model, options: ClusterSampleOptions = {}): Promise<Fit> {
    if (!(model instanceof Model)) throw mismatch('What to sample', 'a model', model);
    const { signal, onProgress, ...given } = checkedOptions(options);
    signal?.throwIfAborted();
    const { seed, chains, samples, warmup } = planRun(definitionIn(model), given).run;
    const parts =
      samples === undefined ? [{}] : Array.from({ length: chains }, (_, id) => ({ chain: id + 1 }));
    const input = await definitionToBytes(definitionIn(model));
    const heard = new Map<object, Progress>();
    const stop = new AbortController();
    const stopListening = onAbort(signal, () => stop.abort(signal?.reason));
    const fitOf = async (part: object): Promise<Fit> => {
      signal?.throwIfAborted();
      const bytes = await this.#sender.send({
        kind: 'sample',
        input,
        options: { ...given, seed, ...part },
        signal: stop.signal,
        onProgress: (progress) => {
          heard.set(part, progress as Progress);
          onProgress?.(overall([...heard.values()], parts.length, warmup));
        },
      });
      return loadFit(bytes, { signal: stop.signal });
    };
    const pending = parts.map(fitOf);
    try {
      const fits = await Promise.all(pending);
      return fits.length === 1 ? fits[0] : await merge(fits, { signal });
    } catch (error) {
      stop.abort(error);
      await Promise.allSettled(pending);
      throw error;
    } finally {
      stopListening();
    }
  }

  /** Fits a batch. As with `Promise.allSettled`, a model that fails leaves the others their fits. */
  async sampleAll(
    models: readonly Model[],
    options: Omit<ClusterSampleOptions, 'onProgress'> = {},
  ): Promise<PromiseSettledResult<Fit>[]> {
    const given: unknown = models;
    if (!Array.isArray(given)) throw mismatch('What to sample', 'a list of models', models);
    checkedOptions(options);
    return Promise.allSettled(models.map((model) => this.sample(model, options)));
  }

  /** Gives the result of `fit.crossValidate(options)`, with each fold as a job. */
  async crossValidate(fit: Fit, options: CrossValidationOptions = {}): Promise<CrossValidation> {
    if (!(fit instanceof Fit)) throw mismatch('What to cross-validate', 'a fit', fit);
    const run: FoldRunner = async (fold, control) => {
      const onProgress = (progress: unknown) => control.onProgress?.((progress as { share: number }).share);
      const bytes = await this.#sender.send({
        kind: 'fold',
        input: serialize(fold),
        signal: control.signal,
        onProgress,
      });
      return deserialize(bytes) as FoldResult;
    };
    return crossValidate(fittedModelIn(fit), options, { run });
  }

  /** Withdraws the jobs that have not ended, and disconnects. */
  close(): Promise<void> {
    return this.#sender.close();
  }
}

export async function connect(options: ConnectOptions): Promise<Cluster> {
  const { redis, queue = DEFAULT_QUEUE } = optionsRule(CONNECT_RULES, ['redis']).check(options, '');
  return new Cluster(new Sender(await connectToRedis(redis), queue));
}
