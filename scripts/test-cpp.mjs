// Builds and runs the C++ tests: test-cpp.mjs [--levels LIST] [--sanitize LIST] [--skip TEXT] [TEXT...]
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildNative } from './lib/native.mjs';
import { succeeds } from './lib/run.mjs';

const { values, positionals } = parseArgs({
  options: {
    levels: { type: 'string' },
    sanitize: { type: 'string' },
    skip: { type: 'string', multiple: true },
  },
  allowPositionals: true,
});
const { sanitize, skip = [] } = values;
const sanitised = sanitize && {
  name: sanitize.replaceAll(',', '-'),
  settings: { SYMPATRY_SANITIZE: sanitize },
};
const { out, levels } = await buildNative({ levels: values.levels, targets: ['tests'], ...sanitised });
for (const level of levels) {
  if (levels.length > 1) console.log(`Level ${level}`);
  if (!succeeds(join(out, `tests-${level}`), [...positionals, ...skip.map((text) => `-${text}`)]))
    process.exitCode = 1;
}
