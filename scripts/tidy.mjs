// Runs clang-tidy on the C++ files named, or on all that the last build knew of.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from './lib/run.mjs';

const database = join(root, 'build', 'native');
const compiled = JSON.parse(readFileSync(join(database, 'compile_commands.json'), 'utf8')).map(
  ({ file }) => file,
);
const files = process.argv.length > 2 ? process.argv.slice(2) : [...new Set(compiled)];
console.log(`clang-tidy: ${files.length} files`);

async function work() {
  for (let file = files.pop(); file !== undefined; file = files.pop()) {
    try {
      await promisify(execFile)('clang-tidy', [
        '-p',
        database,
        '--quiet',
        '--extra-arg=-Wno-unknown-warning-option',
        file,
      ]);
    } catch (error) {
      console.error(error.stdout || error.message);
      process.exitCode = 1;
    }
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
