// Gives src/native the addon that also holds binding/tests/operations.cpp. `npm run test:cpp` builds it.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const repository = join(__dirname, '..', '..');
const built = join(repository, 'build', 'native');

export const builtLevel = (): string => readFileSync(join(built, 'levels.txt'), 'utf8').split(';')[0];

export function placeTestingAddon(folder: string, level = builtLevel(), ending = '.node'): void {
  mkdirSync(folder, { recursive: true });
  copyFileSync(join(built, 'sympatry-cpu.node'), join(folder, `sympatry-cpu${ending}`));
  copyFileSync(join(built, `testing-${builtLevel()}.node`), join(folder, `sympatry-${level}${ending}`));
}

export function withEnvironment<T>(variables: Record<string, string>, body: () => T): T {
  const before = process.env;
  process.env = { ...before, ...variables };
  try {
    return body();
  } finally {
    process.env = before;
  }
}

export function runNode(args: string[], variables: Record<string, string> = {}) {
  const env = { ...process.env, ...variables };
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, args, {
    env,
    encoding: 'utf8',
    timeout: 50_000,
  });
  return { status, signal, stdout: stdout.trim(), stderr };
}
