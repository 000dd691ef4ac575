import { Fit } from '../fit/fit';
import type { FitRecord } from '../fit/record';
import type { ModelDefinition } from '../model/definition';
import { admitted } from '../native/admission';
import { mismatch } from '../options/rules';
import { checkWritable } from '../output/files';
import { InputError } from '../support/errors';
import { idleControlOptions, idleResumeOptions, warnOf } from './idle-options';
import { checkResumeOptions, checkSampleOptions } from './option-rules';
import type { ControlOptions, ResumeOptions, SampleOptions } from './options';
import { lastSweep, planResumption, planRun } from './plan';
import { Runner } from './runner';

export { SamplingAborted } from './errors';
export { merge } from './merge';
export type { ConvergenceTarget, Progress, ResumeOptions, SampleOptions } from './options';

async function carryOut(
  start: FitRecord,
  plan: Pick<FitRecord, 'run' | 'schedule'>,
  options: ControlOptions,
) {
  const runner = new Runner(start, plan, options);
  warnOf(idleControlOptions(options));
  if (typeof options.checkpoint === 'string') await checkWritable(options.checkpoint);
  return admitted(options.signal, () => runner.complete());
}

/** @internal What `model.sample` does. */
export async function sample(definition: ModelDefinition, given: SampleOptions = {}): Promise<Fit> {
  const options = checkSampleOptions(given);
  const start = planRun(definition, options);
  return carryOut(start, start, options);
}

/**
 * Takes an unfinished fit or a checkpoint on to its end, with the draws that an unbroken run would have had.
 * With `samples`, `until` or `maxSweeps` it extends a finished one. A fit with nothing left to do is returned.
 */
export async function resume(fit: Fit, given: ResumeOptions = {}): Promise<Fit> {
  if (!(fit instanceof Fit)) throw mismatch('What to resume', 'a fit, as from loadFit()', fit);
  const options = checkResumeOptions(given);
  const plan = planResumption(fit.record, options);
  warnOf(idleResumeOptions(fit, options, plan.run.maxSweeps));
  const { ending, until, samples, sweeps } = fit.run;
  const keepsAim =
    plan.run.samples === samples && plan.run.until.rhat === until.rhat && plan.run.until.ess === until.ess;
  const isAtEnd = ending !== 'interrupted' && (ending === 'converged' || sweeps >= lastSweep(plan.run));
  if (keepsAim && isAtEnd) return fit;
  if (fit.definition.spec.responses.values.length === 0) {
    throw new InputError('The model had saveData: false, so the fit lacks the data to go on. Fit it again.');
  }
  return carryOut(fit.record, plan, options);
}
