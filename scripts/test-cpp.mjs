// Builds and runs the C++ tests. Arguments choose cases by part of their file or name.
import { join } from 'node:path';
import { buildNative } from './lib/native.mjs';
import { run } from './lib/run.mjs';

const { out, levels } = await buildNative({ targets: ['tests'] });
for (const level of levels) run(join(out, `tests-${level}`), process.argv.slice(2));
