// Finds and loads the binary that suits this machine.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Handle } from '../spec/sampling';
import { InputError } from '../support/errors';
import { places, platformName } from './locate';

/** A large array of a result, still all zeros, and the bytes that belong in it. */
export type Unfilled = readonly [target: ArrayBuffer, source: Handle];

export type Listener = (
  event: 'progress' | 'done' | 'failed',
  detail: unknown,
  unfilled?: Unfilled[],
) => void;

/** What binding/addon.cpp exports. */
export interface Addon {
  /** Starts the process's pool unless it runs already, and gives its size. */
  openPool(threads: number): number;
  start(operation: string, input: object, threads: number, listener: Listener): number;
  cancel(id: number): void;
  stopAll(patienceMs: number): boolean;
  callSync(operation: string, input: object): unknown;
  fill(target: ArrayBuffer, source: Handle, start: number, mostBytes: number): void;
  release(handle: Handle): void;
}

/** The instruction sets that have a binary each, best first. */
export const LEVELS: readonly string[] = ['avx512', 'avx2', 'baseline'];

// Not require(), which bundlers rewrite.
function open(path: string): unknown {
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports;
}

function levelsAllowed(): readonly string[] {
  const ceiling = process.env.SYMPATRY_CPU ?? '';
  if (ceiling === '') return LEVELS;
  if (LEVELS.includes(ceiling)) return LEVELS.slice(LEVELS.indexOf(ceiling));
  throw new InputError(
    `The environment variable SYMPATRY_CPU is "${ceiling}". Set it to baseline, avx2 or avx512, or unset it.`,
  );
}

/** Loads the fastest binary that this processor can run. */
export function loadAddon(): { addon: Addon; path: string } {
  const allowed = levelsAllowed();
  const faults: string[] = [];
  for (const { folder, ending } of places()) {
    const pathOf = (name: string): string => join(folder, `sympatry-${name}${ending}`);
    if (!existsSync(pathOf('cpu'))) continue;
    try {
      const { level } = open(pathOf('cpu')) as { level: string };
      const usable = LEVELS.slice(LEVELS.indexOf(level)).filter((name) => allowed.includes(name));
      const path = usable.map(pathOf).find((candidate) => existsSync(candidate));
      if (path !== undefined) return { addon: open(path) as Addon, path };
      faults.push(`${folder} has no binary for the instruction set ${usable.join(' or ')}.`);
    } catch (error) {
      faults.push(`A binary in ${folder} would not load: ${(error as Error).message}`);
    }
  }
  throw new Error(
    [
      `Sympatry has no binary that runs on this machine (${platformName()}).`,
      ...faults,
      'To build one, which needs a C++ compiler, run `npx sympatry build` in your project, or `npm run build` ' +
        'in a clone of Sympatry.',
      'If Sympatry is bundled into an app, copy its prebuilds folder beside the bundle, or set SYMPATRY_ROOT to ' +
        'the folder that holds prebuilds.',
    ].join('\n'),
  );
}
