// `npm start`: sets up, builds, fits the mite survey and shows what it found.
import { join } from 'node:path';
import { manifest, run } from './lib/run.mjs';
import { buildEverything } from './lib/setup.mjs';

const FIT = join('build', 'mite.fit');
const REPORT = join('build', 'mite.html');

function sympatry(...args) {
  console.log(`\n$ npx sympatry ${args.join(' ')}`);
  run(process.execPath, [manifest.bin.sympatry, ...args]);
}

await buildEverything();
sympatry('fit', join('examples', 'mite', 'model.json'), '--out', FIT, '--seed', '1');
sympatry('summary', FIT, 'Gamma');
sympatry('associations', FIT);
sympatry('report', FIT, '--out', REPORT);
