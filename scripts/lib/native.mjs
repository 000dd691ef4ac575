// Builds the C++ through cmake-js.
import { copyFileSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { root, run } from './run.mjs';

export async function buildNative({
  folder = 'build/native',
  levels = 'host',
  targets = ['all'],
  sanitize = '',
} = {}) {
  const { BuildSystem } = createRequire(import.meta.url)('cmake-js');
  const out = join(root, folder);
  const cMakeOptions = { SYMPATRY_LEVELS: levels, SYMPATRY_SANITIZE: sanitize };
  await new BuildSystem({ directory: root, out, cMakeOptions, silent: true, noLog: true }).configure();
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL ?? String(availableParallelism());
  run('cmake', ['--build', out, '--parallel', jobs, '--target', ...targets]);
  return { out, levels: readFileSync(join(out, 'levels.txt'), 'utf8').split(';') };
}

/** Puts the addons where the loader looks, by renaming, so that a running program never meets half a file. */
export function placeAddons({ out, levels }, destination = join(root, 'build', 'Release')) {
  mkdirSync(destination, { recursive: true });
  for (const name of ['cpu', ...levels].map((part) => `sympatry-${part}.node`)) {
    copyFileSync(join(out, name), join(destination, `${name}.new`));
    renameSync(join(destination, `${name}.new`), join(destination, name));
  }
}
