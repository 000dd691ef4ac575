// Stands in for node-gyp under prebuildify: leaves one binary that cmake-js built where node-gyp would have.
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const release = join('build', 'Release');
rmSync(release, { recursive: true, force: true });
mkdirSync(release, { recursive: true });
copyFileSync(process.env.SYMPATRY_PREBUILD, join(release, 'addon.node'));
