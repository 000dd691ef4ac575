// `npm test`: sets up, builds, and runs the C++ and TypeScript tests.
import { join } from 'node:path';
import { succeeds } from './lib/run.mjs';
import { buildEverything } from './lib/setup.mjs';

const { out, levels } = await buildEverything({ targets: ['all', 'tests'] });
const results = [
  succeeds(join(out, `tests-${levels[0]}`), []),
  succeeds(process.execPath, ['node_modules/mocha/bin/mocha.js', '--forbid-only', 'test/**/*.test.ts']),
];
if (results.includes(false)) process.exitCode = 1;
