// Options that are valid but can have no effect. They are not refused, since the run itself is sound.
import type { FittedModel } from '../fit/fitted-model';
import { count } from '../output/text';
import type { ControlOptions, ResumeOptions } from './options';

export function idleControlOptions(options: ControlOptions): string[] {
  if (options.checkpoint !== undefined) return [];
  return (['checkpointSeconds', 'onCheckpointError'] as const)
    .filter((name) => options[name] !== undefined)
    .map((name) => `${name} has no effect, and no checkpoint will be written. Give checkpoint too.`);
}

/** `cap` is the one under which the fit would go on. */
export function idleResumeOptions(
  { run, convergence }: FittedModel,
  options: ResumeOptions,
  cap: number,
): string[] {
  const asksToConverge = options.samples === undefined && (options.until ?? options.maxSweeps) !== undefined;
  if (!asksToConverge || cap > run.sweeps || convergence.converged) return [];
  return [
    `The run cannot go on: it has made ${count(run.sweeps)} sweeps, and its cap is ${count(cap)}. ` +
      'Give a higher maxSweeps, which counts from the start of the run.',
  ];
}

export function warnOf(messages: readonly string[]): void {
  for (const message of messages) process.emitWarning(message, 'SympatryWarning');
}
