import type { FittedModel } from '../fit/fitted-model';
import type { FitRecord } from '../fit/record';
import type { ModelDefinition } from '../model/definition';
import { requireWhole } from '../model/definition/parts';
import { admitted } from '../native/admission';
import { checkWritable } from '../output/files';
import { InputError } from '../support/errors';
import { idleControlOptions, idleResumeOptions, warnOf } from './idle-options';
import { checkResumeOptions, checkSampleOptions } from './option-rules';
import type { ControlOptions, ResumeOptions, SampleOptions } from './options';
import { lastSweep, planResumption, planRun } from './plan';
import { Runner } from './runner';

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

/** An abort gives a fit whose ending is `interrupted`, here and in `resumeRun`. */
export async function sample(definition: ModelDefinition, given: SampleOptions = {}): Promise<FittedModel> {
  const options = checkSampleOptions(given);
  const start = planRun(definition, options);
  return carryOut(start, start, options);
}

/** Gives `fit` itself if it has nothing left to do. */
export async function resumeRun(fit: FittedModel, given: ResumeOptions = {}): Promise<FittedModel> {
  requireWhole(fit.definition, 'Resuming');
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
