// Runs clang-tidy on the C++ files named, or on all that the last build knew of.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compilations, database, runAll } from './lib/compilations.mjs';

// Clang refuses the flags of GCC's scheduler, so it gets a copy of the commands without them.
const [COMMANDS, forClang] = ['compile_commands.json', join(database, 'clang')];
mkdirSync(forClang, { recursive: true });
writeFileSync(
  join(forClang, COMMANDS),
  readFileSync(join(database, COMMANDS), 'utf8').replace(/ -fsched[\w-]*/g, ''),
);

const FLAGS = ['-p', forClang, '--quiet', '--extra-arg=-Wno-unknown-warning-option'];

const files = process.argv.length > 2 ? process.argv.slice(2) : compilations().map(({ file }) => file);
console.log(`clang-tidy: ${files.length} files`);
await runAll(files.map((file) => ['clang-tidy', [...FLAGS, file]]));
