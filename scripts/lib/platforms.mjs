// The platforms that get prebuilt binaries, and how each is built.
import { join } from 'node:path';
import { fail, outputOf, root } from './run.mjs';

export const host = `${process.platform}-${process.arch}`;

const CROSS_COMPILERS = {
  'linux-arm64': { compiler: 'aarch64-linux-gnu-g++', debianPackage: 'g++-aarch64-linux-gnu' },
  'win32-x64': { compiler: 'x86_64-w64-mingw32-g++-posix', debianPackage: 'g++-mingw-w64-x86-64-posix' },
};

/** The options of buildNative for a platform's prebuilt binaries. */
export function prebuildOptions(platform) {
  const options = { name: platform, levels: 'all', settings: { SYMPATRY_PORTABLE: 'ON' } };
  if (platform === host) return options;
  const cross = CROSS_COMPILERS[platform];
  if (cross === undefined) {
    fail(
      `Cannot build ${platform} on ${host}. The cross builds are ${Object.keys(CROSS_COMPILERS).join(' and ')}.`,
    );
  }
  if (outputOf(cross.compiler, ['--version']) === undefined) {
    fail(`Building ${platform} needs ${cross.compiler}, which Debian has in ${cross.debianPackage}.`);
  }
  options.settings.CMAKE_TOOLCHAIN_FILE = join(root, 'cmake', 'toolchains', `${platform}.cmake`);
  return options;
}
