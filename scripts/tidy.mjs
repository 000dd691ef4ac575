// Runs clang-tidy on the C++ files named, or on all that the last build knew of.
import { compilations, database, runAll } from './lib/compilations.mjs';

const FLAGS = ['-p', database, '--quiet', '--extra-arg=-Wno-unknown-warning-option'];

const files = process.argv.length > 2 ? process.argv.slice(2) : compilations().map(({ file }) => file);
console.log(`clang-tidy: ${files.length} files`);
await runAll(files.map((file) => ['clang-tidy', [...FLAGS, file]]));
