// Builds and runs the C++ tests whose file or name holds any TEXT: [--lower-levels] [--skip TEXT] [TEXT...]
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildNative } from './lib/native.mjs';
import { host, prebuildOptions } from './lib/platforms.mjs';
import { succeeds } from './lib/run.mjs';

const LEVELS = ['baseline', 'avx2', 'avx512'];

const { values, positionals } = parseArgs({
  options: { 'lower-levels': { type: 'boolean' }, skip: { type: 'string', multiple: true, default: [] } },
  allowPositionals: true,
});
let { out, levels } = await buildNative({ targets: ['tests'] });
if (values['lower-levels']) {
  levels = LEVELS.slice(0, LEVELS.indexOf(levels[0]));
  // In the folder of the prebuilt binaries, whose objects these share.
  const targets = levels.map((level) => `tests-${level}`);
  if (targets.length > 0) ({ out } = await buildNative({ ...prebuildOptions(host), targets }));
}
for (const level of levels) {
  console.log(`Level ${level}`);
  const filters = [...positionals, ...values.skip.map((text) => `-${text}`)];
  if (!succeeds(join(out, `tests-${level}`), filters)) process.exitCode = 1;
}
