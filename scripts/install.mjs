// Runs when the package is installed. It builds from source only where no prebuilt binary loads.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buildNative, placeAddons } from './lib/native.mjs';
import { root } from './lib/run.mjs';

function whyNoBinary() {
  try {
    createRequire(import.meta.url)('../dist/native/addon.js').loadAddon();
    return undefined;
  } catch (error) {
    return error.message.split('\n')[0];
  }
}

// A clone is built by `npm start`, `npm test` or `npm run build`.
const reason = existsSync(join(root, 'src')) ? undefined : whyNoBinary();
if (reason !== undefined) {
  console.error(`${reason} Building it from source, which takes a few minutes.`);
  placeAddons(await buildNative({ levels: process.env.SYMPATRY_LEVELS }));
}
