// `npm start`: sets up, builds, and runs the example.
import { run } from './lib/run.mjs';
import { buildEverything } from './lib/setup.mjs';

await buildEverything();
run(process.execPath, ['examples/start.mjs']);
