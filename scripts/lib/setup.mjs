// Takes a fresh clone to a built package. It imports nothing from node_modules, which may not exist yet.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildNative, placeAddons } from './native.mjs';
import { fail, manifest, npmSucceeds, root, run } from './run.mjs';

export function installDependencies() {
  const names = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  if (names.every((name) => existsSync(join(root, 'node_modules', name, 'package.json')))) return;
  console.error('Installing the dependencies.');
  if (!npmSucceeds(['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']))
    fail('`npm ci` failed.');
}

// tsc leaves the output of a deleted file, and a stale `name.js` would hide a new `name/index.js`.
function removeStaleOutput() {
  const dist = join(root, 'dist');
  for (const file of existsSync(dist) ? readdirSync(dist, { recursive: true }) : []) {
    const source = file.replace(/\.(js|d\.ts)$/, '.ts');
    if (source !== file && !existsSync(join(root, 'src', source))) rmSync(join(dist, file));
  }
}

/** Does only the work that is out of date. */
export async function buildEverything(options) {
  installDependencies();
  const built = await buildNative(options);
  placeAddons(built);
  removeStaleOutput();
  run(process.execPath, ['node_modules/typescript/bin/tsc']);
  return built;
}
