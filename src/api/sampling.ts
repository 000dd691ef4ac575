// Runs as the user starts, resumes and joins them.
import type { FittedModel } from '../fit/fitted-model';
import { WORK_RULES } from '../fit/request-rules';
import type { WorkOptions } from '../fit/steps';
import type { ModelDefinition } from '../model/definition';
import { mismatch, options as optionsRule } from '../options/rules';
import { resumeRun, sample } from '../run';
import { mergeNamed } from '../run/merge';
import type { ResumeOptions, SampleOptions } from '../run/options';
import { Fit, fittedModelIn } from './fit';

/**
 * A run was aborted through its signal, whose reason is the `cause`. One that had not begun rejects with the reason.
 */
export class SamplingAborted extends Error {
  override readonly name: string = 'AbortError';

  /** What had been sampled. It can be saved, and `resume` takes it on. */
  readonly fit: Fit;

  /** @internal */
  constructor(fit: Fit, cause: unknown) {
    super('Sampling was aborted.', { cause });
    this.fit = fit;
  }
}

function fitUnlessAborted(fitted: FittedModel, signal: AbortSignal | undefined): Fit {
  if (fitted.run.ending === 'interrupted') throw new SamplingAborted(new Fit(fitted), signal?.reason);
  return new Fit(fitted);
}

/** @internal */
export async function sampleFit(definition: ModelDefinition, options: SampleOptions): Promise<Fit> {
  return fitUnlessAborted(await sample(definition, options), options.signal);
}

/**
 * Takes an unfinished fit or a checkpoint on to its end, with the draws that an unbroken run would have had. With
 * `samples`, `until` or `maxSweeps` it extends a finished one. It cannot change `chains`, `warmup`, `thin` or
 * `seed`. A fit with nothing left to do is returned.
 */
export async function resume(fit: Fit, given: ResumeOptions = {}): Promise<Fit> {
  if (!(fit instanceof Fit)) throw mismatch('What to resume', 'a fit, as from loadFit()', fit);
  const resumed = await resumeRun(fittedModelIn(fit), given);
  return resumed === fittedModelIn(fit) ? fit : fitUnlessAborted(resumed, given.signal);
}

/** Joins fits made with the option `chain`, in any order, into the fit that one machine would have made. */
export async function merge(fits: readonly Fit[], options: WorkOptions = {}): Promise<Fit> {
  const given: unknown = fits;
  if (!Array.isArray(given) || given.length === 0 || !given.every((fit) => fit instanceof Fit)) {
    throw mismatch('What to merge', 'a list of fits', fits);
  }
  const names = fits.map((_, at) => `fit ${at + 1}`);
  return new Fit(
    await mergeNamed(fits.map(fittedModelIn), names, optionsRule(WORK_RULES).check(options, '')),
  );
}
