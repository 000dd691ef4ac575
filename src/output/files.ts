// Writing files so that a failure, or a kill, never spoils the one that was there.
import { constants } from 'node:fs';
import { access, chmod, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../support/errors';
import { isError, isUint8Array } from '../support/realms';

const FAULTS = new Map([
  ['ENOENT', 'its folder does not exist. Create the folder, or choose another path.'],
  ['ENOTDIR', 'a part of that path is not a folder.'],
  ['EISDIR', 'it is a folder. Give the name of a file.'],
  ['EACCES', 'permission is denied. Choose another path.'],
  ['EPERM', 'permission is denied. Choose another path.'],
  ['EROFS', 'the disk is read-only. Choose another path.'],
  ['ENAMETOOLONG', 'the name is too long.'],
]);
const FULL = ['ENOSPC', 'EDQUOT', 'EFBIG'];

let temporaries = 0;

function codeOf(error: unknown): string {
  return isError(error) && 'code' in error ? String(error.code) : '';
}

function explained(error: unknown, path: string): unknown {
  const fault = FAULTS.get(codeOf(error));
  if (fault) return new InputError(`Cannot write ${path}: ${fault}`);
  if (!FULL.includes(codeOf(error))) return error;
  const message = `Cannot write ${path}: the disk is full, or takes no file this large. What was there is unchanged.`;
  return new Error(message, { cause: error });
}

/** Follows a symbolic link, and refuses to replace anything but a writable file. */
async function targetOf(path: string): Promise<{ target: string; mode?: number }> {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw new InputError('The path to write must be the name of a file.');
  }
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory() ?? /[\\/]$/.test(path))
    throw new InputError(`Cannot write ${path}: ${FAULTS.get('EISDIR') ?? ''}`);
  if (!existing) return { target: path };
  if (!existing.isFile()) throw new InputError(`Cannot write ${path}: it is not an ordinary file.`);
  await access(path, constants.W_OK);
  return { target: await realpath(path), mode: existing.mode };
}

// The host is in the name because the machines of a cluster share folders, but not process ids.
const temporaryPrefix = (target: string) => `.${basename(target).slice(0, 50)}.${hostname().slice(0, 40)}.`;

function temporaryBeside(target: string): string {
  const unique = `${temporaries++}${Math.random().toString(36).slice(2, 8)}`;
  return join(dirname(target), `${temporaryPrefix(target)}${process.pid}.${unique}.partial`);
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Removes what killed processes left half written. */
async function removeLeftovers(target: string): Promise<void> {
  const prefix = temporaryPrefix(target);
  for (const name of await readdir(dirname(target))) {
    const pid = name.startsWith(prefix) && /^(\d+)\.\w+\.partial$/.exec(name.slice(prefix.length))?.[1];
    if (pid && hasEnded(Number(pid))) await rm(join(dirname(target), name), { force: true });
  }
}

/** Call it before long work. Throws an InputError if `writeAtomically` could not write there. */
export async function checkWritable(path: string): Promise<void> {
  try {
    const { target } = await targetOf(path);
    await stat(target).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
    const temporary = temporaryBeside(target);
    await (await open(temporary, 'wx')).close();
    await rm(temporary);
    await removeLeftovers(target).catch(() => undefined);
  } catch (error) {
    throw explained(error, path);
  }
}

/** A piece with a position replaces a few bytes that were written earlier, and must come last. */
export type Piece = string | Uint8Array | { readonly position: number; readonly bytes: Uint8Array };

export type Content = string | Uint8Array | Iterable<Piece> | AsyncIterable<Piece>;

export async function writeAtomically(path: string, content: Content, signal?: AbortSignal): Promise<void> {
  let temporary: string | undefined;
  try {
    const { target, mode } = await targetOf(path);
    const name = temporaryBeside(target);
    const file = await open(name, 'wx');
    temporary = name;
    try {
      for await (const piece of typeof content === 'string' || isUint8Array(content) ? [content] : content) {
        signal?.throwIfAborted();
        if (typeof piece === 'string' || isUint8Array(piece)) await file.appendFile(piece);
        else await file.write(piece.bytes, 0, piece.bytes.length, piece.position);
      }
      await file.sync();
    } finally {
      await file.close();
    }
    if (mode !== undefined) await chmod(temporary, mode);
    await rename(temporary, target);
  } catch (error) {
    if (temporary) await rm(temporary, { force: true });
    throw explained(error, path);
  }
}

export async function isSameFile(first: string, second: string): Promise<boolean> {
  const [a, b] = await Promise.all([first, second].map((path) => realpath(path).catch(() => undefined)));
  return a !== undefined && a === b;
}
