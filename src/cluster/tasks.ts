// What a worker does for each kind of job. Models come as bytes and results leave as bytes: no job names a file.
import { deserialize, serialize } from 'node:v8';
import { type FoldJob, runFold } from '../analysis/fold';
import { InputError } from '../errors';
import { definitionFromBytes, loadFit } from '../fit/file/load';
import { options, text } from '../model/rules';
import { resume, sample, SamplingAborted } from '../run';
import type { ControlOptions } from '../run/options';
import type { RunOptions } from './options';
import { reasonFor, ruleOfNames, RUN_OPTIONS, VERSION } from './protocol';
import type { Shelf } from './shelf';

export interface Workplace {
  readonly shelf: Shelf;
  readonly signal: AbortSignal;
  readonly checkpointSeconds: number | undefined;
  readonly onProgress: (progress: object) => void;
  readonly tell: (news: string) => void;
}

// This keeps out `checkpoint`, which can be a path. `sample` checks the values.
const RUN_RULE = ruleOfNames(RUN_OPTIONS);
const DATA_RULE = options({ version: text(), options: RUN_RULE }, ['version']);

async function sampleTask(
  input: Buffer,
  run: RunOptions,
  { shelf, tell, ...rest }: Workplace,
): Promise<Uint8Array> {
  const control: ControlOptions = {
    ...rest,
    checkpoint: (bytes) => shelf.put('checkpoint', bytes),
    onCheckpointError: (error) => tell(`has no new checkpoint: ${reasonFor(error)}`),
  };
  const checkpoint = await shelf.get('checkpoint');
  const earlier = checkpoint && (await loadFit(checkpoint));
  if (earlier) tell(`goes on from sweep ${earlier.run.sweeps}.`);
  try {
    const fit = await (earlier
      ? resume(earlier, control)
      : sample(await definitionFromBytes(input), { ...run, ...control }));
    return await fit.toBytes();
  } catch (error) {
    if (error instanceof SamplingAborted && (await shelf.isWanted())) {
      await shelf.put('checkpoint', await error.fit.toBytes());
    }
    throw error;
  }
}

async function foldTask(input: Buffer, { signal, onProgress }: Workplace): Promise<Uint8Array> {
  const fold = deserialize(input) as FoldJob;
  RUN_RULE.check(fold.sampling, "the fold's options");
  return serialize(await runFold(fold, { signal, onProgress: (share) => onProgress({ share }) }));
}

export async function performTask(kind: string, given: unknown, workplace: Workplace): Promise<Uint8Array> {
  const data = DATA_RULE.check(given, 'job');
  if (data.version !== VERSION) {
    throw new InputError(
      `The job is from Sympatry ${data.version}, but the worker has ${VERSION}. Use one version throughout.`,
    );
  }
  const input = await workplace.shelf.get('input');
  if (input === undefined) throw new Error('it was withdrawn, or waited so long that its model expired.');
  if (kind === 'sample') return sampleTask(input, data.options ?? {}, workplace);
  if (kind === 'fold') return foldTask(input, workplace);
  throw new InputError(`A job must be named sample or fold, but this one is named ${JSON.stringify(kind)}.`);
}
