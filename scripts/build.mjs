// Builds the addon and the TypeScript. --levels takes `all`, or a list such as baseline,avx2.
import { parseArgs } from 'node:util';
import { buildEverything } from './lib/setup.mjs';

const { values } = parseArgs({ options: { levels: { type: 'string' } } });
await buildEverything({ levels: values.levels });
