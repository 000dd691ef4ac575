// Carries out a run for `fit` or `resume`: progress, checkpoints, Ctrl-C and the final file.
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { readFit } from '../fit/file/load';
import { saveRecord } from '../fit/file/write';
import type { FittedModel } from '../fit/fitted-model';
import { count } from '../output/text';
import type { ControlOptions, Progress } from '../run/options';
import { InputError } from '../support/errors';
import { announceFit } from './fit-output';
import { warn } from './output';
import { ProgressDisplay } from './progress';

// Slurm sends SIGTERM at a job's time limit, and a closing terminal sends SIGHUP.
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
// npm and npx pass on the Ctrl-C that the terminal has also sent here.
const ECHO_MS = 500;

export const CHECKPOINT_SUFFIX = '.checkpoint';

export interface Session {
  readonly out: string;
  /** Whether `out` holds other work, which an unfinished fit must not replace. */
  readonly protectsOut: boolean;
  readonly quiet: boolean;
  readonly progressSeconds?: number;
}

/** 0 if there is no readable checkpoint. */
async function sweepsIn(checkpoint: string): Promise<number> {
  const fit = existsSync(checkpoint) ? await readFit(checkpoint).catch(() => undefined) : undefined;
  return fit?.run.sweeps ?? 0;
}

/** Running the same command again after a crash must not throw away what the first one sampled. */
export async function requireNoUnfinishedRun(out: string): Promise<void> {
  const checkpoint = out + CHECKPOINT_SUFFIX;
  const sweeps = await sweepsIn(checkpoint);
  if (sweeps === 0) return;
  throw new InputError(
    `${checkpoint} holds an unfinished run of ${count(sweeps)} sweeps. ` +
      `Go on with it by "sympatry resume ${out}", or discard it with --restart.`,
  );
}

/** The first signal aborts, which leaves time to save. A later one ends the process. */
export async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  let firstAt = Infinity;
  const listener = (name: string): void => {
    if (name === 'SIGINT' && performance.now() > firstAt + ECHO_MS) process.exit(1);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, listener);
  try {
    await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, listener);
  }
}

export function runSession(
  { out, protectsOut, quiet, progressSeconds }: Session,
  run: (control: ControlOptions) => Promise<FittedModel>,
): Promise<void> {
  const checkpoint = out + CHECKPOINT_SUFFIX;
  const display = new ProgressDisplay(process.stderr, progressSeconds);
  const onCheckpointError = (error: unknown): void => {
    display.clear();
    warn(`No checkpoint was written, and the run goes on. ${error instanceof Error ? error.message : ''}`);
  };
  let hasBegun = false;
  const onProgress = (progress: Progress): void => {
    hasBegun = true;
    if (quiet) display.warn(progress);
    else display.show(progress);
  };
  return interruptible(async (signal) => {
    const fit = await run({ signal, checkpoint, onCheckpointError, onProgress })
      .catch(async (error: unknown) => {
        // A model that the core refuses leaves nothing behind.
        if (hasBegun && (await sweepsIn(checkpoint)) === 0) await rm(checkpoint, { force: true });
        throw error;
      })
      .finally(() => {
        display.clear();
      });
    const isInterrupted = fit.run.ending === 'interrupted';
    const path = isInterrupted && protectsOut ? checkpoint : out;
    await saveRecord(fit.record, path);
    if (path === out) await rm(checkpoint, { force: true });
    if (isInterrupted) {
      const kept = `${path} holds the ${count(fit.samples)} draws per chain so far`;
      throw new Error(
        `Interrupted at sweep ${count(fit.run.sweeps)}; ${kept}. To go on: sympatry resume ${out}`,
      );
    }
    announceFit(fit, out, quiet);
  });
}
