// What a worker does for each kind of job. Models come as bytes and results leave as bytes: no job names a file.
import { deserialize, serialize } from 'node:v8';
import { type FoldJob, runFold } from '../analysis/validation/fold';
import { definitionFromBytes, readFit } from '../fit/file/load';
import { recordToBytes } from '../fit/file/write';
import { resumeRun, sample } from '../run';
import type { ControlOptions } from '../run/options';
import { InputError } from '../support/errors';
import type { Lease } from './lease';
import type { RunOptions } from './options';
import { STORE_GONE, RUN_RULE } from './protocol';

export interface TaskContext {
  readonly lease: Lease;
  readonly signal: AbortSignal;
  readonly checkpointSeconds: number | undefined;
  readonly onProgress: (progress: object) => void;
  readonly tell: (news: string) => void;
}

async function sampleTask(input: Buffer, run: RunOptions, context: TaskContext): Promise<Uint8Array> {
  const { lease, signal, checkpointSeconds, onProgress, tell } = context;
  const checkpoint = await lease.store.get('checkpoint');
  const earlier = checkpoint && (await readFit(checkpoint));
  if (earlier) tell(`goes on from sweep ${earlier.run.sweeps}.`);
  let saved = earlier?.run.sweeps ?? 0;
  let reached = saved;
  const save = async (bytes: Uint8Array): Promise<void> => {
    if (reached === saved || !(await lease.store.put('checkpoint', bytes))) return;
    saved = reached;
    await lease.forgetLostWorkers();
  };
  const onCheckpointError = (error: unknown): void => tell(`has no new checkpoint. ${String(error)}`);
  const control: ControlOptions = {
    signal,
    checkpoint: save,
    checkpointSeconds,
    onCheckpointError,
    onProgress: (progress) => {
      reached = progress.sweeps;
      onProgress(progress);
    },
  };
  const {
    record,
    run: { ending, sweeps },
  } = await (earlier
    ? resumeRun(earlier, control)
    : sample(await definitionFromBytes(input), { ...run, ...control }));
  if (ending !== 'interrupted') return recordToBytes(record);
  reached = sweeps;
  if (signal.reason !== 'withdrawn') await recordToBytes(record).then(save).catch(onCheckpointError);
  throw signal.reason;
}

async function foldTask(input: Buffer, { signal, onProgress }: TaskContext): Promise<Uint8Array> {
  const fold = deserialize(input) as FoldJob;
  RUN_RULE.check(fold.sampling, "the fold's options");
  return serialize(await runFold(fold, { signal, onProgress: (share) => onProgress({ share }) }));
}

export async function performTask(kind: string, run: RunOptions, context: TaskContext): Promise<Uint8Array> {
  const input = await context.lease.store.get('input');
  if (input === undefined) throw new Error(STORE_GONE);
  if (kind === 'sample') return sampleTask(input, run, context);
  if (kind === 'fold') return foldTask(input, context);
  throw new InputError(`A job must be named sample or fold, but this one is named ${JSON.stringify(kind)}.`);
}
