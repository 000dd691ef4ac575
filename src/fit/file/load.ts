import { stat } from 'node:fs/promises';
import type { ModelDefinition } from '../../model/definition';
import { mismatch, options as optionsRule } from '../../options/rules';
import { InputError } from '../../support/errors';
import { isError, isUint8Array } from '../../support/realms';
import { type FittedModel, fittedModelOf } from '../fitted-model';
import { MemoryShortage } from '../memory';
import { WORK_RULES } from '../request-rules';
import type { WorkOptions } from '../steps';
import { Archive, type ByteSource, sourceOfBytes, sourceOfFile } from './archive';
import { Damage } from './damage';
import { FORMAT_VERSION } from './layout';
import { readDefinition, readRecord } from './read';

function explained(error: unknown, subject: string): InputError {
  const detail = isError(error) ? error.message.replace(/\.$/, '') : String(error);
  const messages = {
    foreign: 'is not a Sympatry fit. `sympatry fit` and `fit.save()` make one.',
    truncated: `is truncated: it ends early, after ${detail}. Copy it again, or fit the model again.`,
    altered: `has been altered or damaged: ${detail}. Use another copy, or fit the model again.`,
    newer: `was written by a newer Sympatry, in format ${detail}; this one reads up to format ${FORMAT_VERSION}. Upgrade Sympatry.`,
    swollen: `is refused, as it unpacks to far more than a fit does: ${detail}.`,
  };
  return new InputError(`${subject} ${messages[error instanceof Damage ? error.kind : 'altered']}`, {
    cause: error,
  });
}

async function openFile(path: string): Promise<ByteSource> {
  try {
    // Opening a pipe could wait for ever.
    if ((await stat(path)).isFile()) return await sourceOfFile(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot read ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}.`);
  }
  throw new InputError(`Cannot read ${path}: it is a folder or a device, not a fit file.`);
}

async function fromArchive<Result>(
  from: string | Uint8Array,
  signal: AbortSignal | undefined,
  read: (archive: Archive, head: unknown) => Promise<Result>,
): Promise<Result> {
  const source = typeof from === 'string' ? await openFile(from) : sourceOfBytes(from);
  try {
    return await read(...(await Archive.open(source, signal)));
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof MemoryShortage) throw error;
    throw explained(error, typeof from === 'string' ? from : 'The array of bytes');
  } finally {
    await source.close();
  }
}

export async function readFit(source: string | Uint8Array, options: WorkOptions = {}): Promise<FittedModel> {
  if (typeof source !== 'string' && !isUint8Array(source)) {
    throw mismatch('The fit to load', 'a path or a Uint8Array', source);
  }
  const work = optionsRule(WORK_RULES).check(options, '');
  return fromArchive(source, work.signal, async (archive, head) => {
    const record = await readRecord(archive, head);
    return fittedModelOf(record, work, record.convergence !== undefined);
  });
}

/** Reads what `definitionToBytes` wrote. */
export function definitionFromBytes(bytes: Uint8Array): Promise<ModelDefinition> {
  return fromArchive(bytes, undefined, readDefinition);
}
