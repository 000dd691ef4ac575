// For the checks that go over each C++ file of the last build.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from './run.mjs';

export const database = join(root, 'build', 'native');

/** One entry of the compilation database for each file. */
export function compilations() {
  const entries = JSON.parse(readFileSync(join(database, 'compile_commands.json'), 'utf8'));
  return [...new Map(entries.map((entry) => [entry.file, entry])).values()];
}

/** Runs each list of execFile's arguments, one per core at a time. A failure is shown, and fails the script. */
export async function runAll(calls) {
  async function work() {
    for (let call = calls.pop(); call !== undefined; call = calls.pop()) {
      try {
        await promisify(execFile)(...call);
      } catch (error) {
        console.error(error.stdout || error.message);
        process.exitCode = 1;
      }
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}
