// Where the binaries may be: in the package, beside a bundle, or unpacked from an Electron archive.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** A folder of binaries, and how their names end. */
export interface Place {
  readonly folder: string;
  readonly ending: string;
}

function libc(): 'glibc' | 'musl' {
  try {
    return readFileSync('/proc/self/maps', 'utf8').includes('/ld-musl-') ? 'musl' : 'glibc';
  } catch {
    return 'glibc';
  }
}

export function platformName(): string {
  return `${process.platform}-${process.arch}`;
}

function withAncestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...withAncestors(dirname(folder))];
}

function packageRoots(): string[] {
  const chosen = process.env.SYMPATRY_ROOT;
  if (chosen) return [resolve(chosen)];
  // A bundle in the ES module format has no __dirname, and in any bundle it is not our own folder.
  const main = process.argv.at(1) ?? process.execPath;
  const here = resolve(typeof __dirname === 'string' ? __dirname : dirname(main));
  const installed = withAncestors(here).map((folder) => join(folder, 'node_modules', 'sympatry'));
  return [join(here, '..', '..'), here, ...installed];
}

/** In the order to try them. The system's loader cannot read inside an asar archive. */
export function places(): Place[] {
  const prebuiltEnding = process.platform === 'linux' ? `.${libc()}.node` : '.node';
  return packageRoots()
    .map((root) => root.replace(/\.asar(?=[\\/]|$)/, '.asar.unpacked'))
    .flatMap((root) => [
      { folder: join(root, 'build', 'Release'), ending: '.node' },
      { folder: join(root, 'prebuilds', platformName()), ending: prebuiltEnding },
    ]);
}
