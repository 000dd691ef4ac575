// `check-syntax.mjs COMPILER` has another compiler read all the C++ that the last build knew of, without making code.
import { basename } from 'node:path';
import { compilations, runAll } from './lib/compilations.mjs';

const compiler = process.argv[2];
const units = compilations();
console.log(`${basename(compiler)}: ${units.length} files`);
await runAll(
  units.map(({ command, directory }) => {
    const flags = command.replace(/^\S+/, '').replace(/ -o \S+/, '');
    return ['sh', ['-c', `${compiler} -fsyntax-only ${flags}`], { cwd: directory }];
  }),
);
