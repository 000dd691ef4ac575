import { constants } from 'node:buffer';
import type { ModelDefinition } from '../../model/definition';
import { requireWhole } from '../../model/definition/parts';
import { writeAtomically } from '../../output/files';
import { byteSize } from '../../output/text';
import { InputError } from '../../support/errors';
import { inTurns, type Pausable } from '../../work/turns';
import { type FitRecord, keptDraws } from '../record';
import { checksumOf, windowsOf } from './checksum';
import { encoded, jsonPieces } from './json';
import {
  CHECKSUMS,
  drawsName,
  FORMAT,
  FORMAT_VERSION,
  HEAD,
  MODEL,
  modelArrayName,
  stateName,
} from './layout';
import { npyHeader, type NumericArray } from './npy';
import { lengthOf, type ZipEntry, zipPieces } from './zip-writer';

type Member = Omit<ZipEntry, 'checksum'>;

const WRITE_BYTES = 1 << 18;

function jsonMember(name: string, value: unknown): Member {
  return { name, pieces: [Buffer.from(`${JSON.stringify(value, undefined, 1)}\n`)] };
}

function arrayMember(name: string, parts: readonly NumericArray[], shape: readonly number[]): Member {
  return { name, pieces: [npyHeader(parts[0], shape), ...parts.flatMap((part) => [...windowsOf(part)])] };
}

function* modelMembers(definition: ModelDefinition): Pausable<Member[]> {
  const arrays: Member[] = [];
  const plain = (value: unknown): unknown => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    if (!ArrayBuffer.isView(value)) return value;
    const [name, values] = [modelArrayName(arrays.length), value as NumericArray];
    arrays.push(arrayMember(name, [values], [values.length]));
    return { $array: name };
  };
  const pieces = yield* encoded(jsonPieces(definition, plain));
  return [{ name: MODEL, pieces }, ...arrays];
}

function* recordMembers(record: FitRecord): Pausable<Member[]> {
  const { definition, run, schedule, chains, quantities, convergence, warnings } = record;
  requireWhole(definition, 'Saving');
  const head = {
    format: FORMAT,
    formatVersion: FORMAT_VERSION,
    run,
    convergence,
    warnings,
    schedule,
    chains: chains.map((chain) => ({ ...chain, state: undefined })),
    quantities: quantities.map(({ name, growsWithSites }) => ({ name, growsWithSites })),
  };
  return [
    jsonMember(HEAD, head),
    ...(yield* modelMembers(definition)),
    ...chains.map(({ id, state }) => arrayMember(stateName(id), [state], [state.length])),
    ...quantities.map(({ name, shape, growsWithSites, chains: parts }) =>
      arrayMember(drawsName(name), parts, [parts.length, keptDraws(run, growsWithSites).count, ...shape]),
    ),
  ];
}

/** The checksums are listed apart from the zip's own, which a zip program would renew after an edit. */
function* archive(members: readonly Member[]): Pausable<Uint8Array[]> {
  const entries: ZipEntry[] = [];
  for (const member of members) entries.push({ ...member, checksum: yield* checksumOf(member.pieces) });
  const list = jsonMember(
    CHECKSUMS,
    Object.fromEntries(entries.map(({ name, checksum }) => [name, checksum])),
  );
  return zipPieces([...entries, { ...list, checksum: yield* checksumOf(list.pieces) }]);
}

function* bytesOf(members: readonly Member[]): Pausable<Uint8Array> {
  const pieces = yield* archive(members);
  const length = lengthOf(pieces);
  if (length > constants.MAX_LENGTH) {
    throw new InputError(
      `The fit takes ${byteSize(length)}, which is too much for one array. Save it to a file.`,
    );
  }
  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const piece of pieces) {
    bytes.set(piece, offset);
    offset += piece.length;
    yield;
  }
  return bytes;
}

/** Joins runs of small pieces, since each write has its cost. */
function* batched(pieces: readonly Uint8Array[]): Generator<Uint8Array> {
  let [batch, size]: [Uint8Array[], number] = [[], 0];
  for (const piece of pieces) {
    if (size > 0 && size + piece.length > WRITE_BYTES) {
      yield batch.length === 1 ? batch[0] : Buffer.concat(batch);
      [batch, size] = [[], 0];
    }
    batch.push(piece);
    size += piece.length;
  }
  yield Buffer.concat(batch);
}

export async function saveRecord(record: FitRecord, path: string, signal?: AbortSignal): Promise<void> {
  const members = await inTurns(recordMembers(record), signal);
  await writeAtomically(path, batched(await inTurns(archive(members), signal)), signal);
}

export async function recordToBytes(record: FitRecord, signal?: AbortSignal): Promise<Uint8Array> {
  return inTurns(bytesOf(await inTurns(recordMembers(record), signal)), signal);
}

/** A model alone, in the same container. */
export async function definitionToBytes(definition: ModelDefinition): Promise<Uint8Array> {
  const head = jsonMember(HEAD, { format: FORMAT, formatVersion: FORMAT_VERSION });
  return inTurns(bytesOf([head, ...(await inTurns(modelMembers(definition)))]));
}
