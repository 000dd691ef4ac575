// Finds and loads the binary that suits this machine.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors';
import type { Handle } from '../spec/sampling';

export type Listener = (event: 'progress' | 'done' | 'failed', detail: unknown) => void;

/** What binding/addon.cpp exports. */
export interface Addon {
  /** Starts the process's pool unless it runs already, and gives its size. */
  openPool(threads: number): number;
  start(operation: string, input: object, threads: number, listener: Listener): number;
  cancel(id: number): void;
  stopAll(patienceMs: number): boolean;
  callSync(operation: string, input: object): unknown;
  release(handle: Handle): void;
}

const LEVELS = ['avx512', 'avx2', 'baseline'];

function open(path: string): unknown {
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports;
}

export function loadAddon(): Addon {
  const folder = join(__dirname, '..', '..', 'build', 'Release');
  const { level } = open(join(folder, 'sympatry-cpu.node')) as { level: string };
  const first = Math.max(LEVELS.indexOf(level), LEVELS.indexOf(process.env.SYMPATRY_CPU ?? level));
  const path = LEVELS.slice(first)
    .map((name) => join(folder, `sympatry-${name}.node`))
    .find(existsSync);
  if (path === undefined) throw new InputError('No binary. Run `npm run build`.');
  return open(path) as Addon;
}
