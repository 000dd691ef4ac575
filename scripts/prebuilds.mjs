// `npm run prebuilds -- [PLATFORM...]` fills prebuilds/, for this machine's platform unless others are named.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildNative } from './lib/native.mjs';
import { host, prebuildOptions } from './lib/platforms.mjs';
import { root } from './lib/run.mjs';
import { installDependencies } from './lib/setup.mjs';

installDependencies();
const prebuildify = promisify((await import('prebuildify')).default);
const platforms = process.argv.length > 2 ? process.argv.slice(2) : [host];

for (const target of platforms) {
  const [platform, arch] = target.split('-');
  const { out, levels } = await buildNative(prebuildOptions(target));
  // prebuildify takes one binary from each run of its back end, and looks for it under its working folder.
  const staging = join(out, 'staging');
  mkdirSync(staging, { recursive: true });
  for (const name of ['cpu', ...levels].map((part) => `sympatry-${part}`)) {
    process.env.SYMPATRY_PREBUILD = join(out, `${name}.node`);
    const nodeGyp = `"${process.execPath}" "${join(root, 'scripts', 'prebuildify-adapter.mjs')}"`;
    const tagLibc = platform === 'linux';
    await prebuildify({
      name,
      platform,
      arch,
      tagLibc,
      napi: true,
      nodeGyp,
      shell: true,
      cwd: staging,
      out: root,
    });
  }
  console.log(`prebuilds/${target}: ${levels.join(', ')}`);
}
