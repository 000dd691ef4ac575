// Finds what a build from source needs. What npm has is fetched on demand, so that other installs stay small.
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fail, manifest, npmSucceeds, outputOf, root } from './run.mjs';

const VERSIONS = { ...manifest.devDependencies, 'cmake-runtime': '4.3.1', 'ninja-runtime': '1.13.2' };
const LEAST_CMAKE = [3, 18];
const isWindows = process.platform === 'win32';

const COMPILER_ADVICE = {
  linux: '`apt-get install g++`, `dnf install gcc-c++` or `apk add g++`',
  darwin: '`xcode-select --install`',
  win32: "MSYS2's `pacman -S mingw-w64-ucrt-x86_64-gcc`, with its bin folder on the PATH",
};

export function requirePackage(name) {
  const own = createRequire(import.meta.url);
  // An installed copy does not borrow from the app around it, whose versions are not ours.
  if (existsSync(join(root, 'node_modules', name))) return own(name);
  const folder = join(root, 'build', 'tools', name);
  if (!existsSync(join(folder, 'node_modules', '.package-lock.json'))) {
    console.error(`Fetching ${name} for the build.`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies: { [name]: VERSIONS[name] } }));
    // The flags undo what an outer `npm install --global` or `--omit` hands down.
    const flags = [
      '--prefix=.',
      '--global=false',
      '--include=optional',
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
    ];
    if (!npmSucceeds(['install', ...flags], { cwd: folder })) {
      fail(`Sympatry needs the package ${name} to build from source, and npm could not fetch it.`);
    }
  }
  return createRequire(join(folder, 'package.json'))(name);
}

function programFromNpm(name) {
  const locate = requirePackage(`${name}-runtime`);
  try {
    const path = locate(name);
    chmodSync(path, 0o755);
    if (outputOf(path, ['--version']) !== undefined) return path;
  } catch {
    // The package has no binary for this platform, which the message below covers.
  }
  return fail(
    `Sympatry needs ${name} to build from source, and npm has none that runs here. Install ${name}.`,
  );
}

/** Gives the compiler's command and version, by which a change of compiler shows. */
export function checkCompiler() {
  const candidates = process.env.CXX ? [process.env.CXX.split(' ')[0]] : ['c++', 'g++', 'clang++'];
  for (const name of candidates) {
    const version = outputOf(name, ['--version']);
    if (version !== undefined) return `${process.env.CXX || name}: ${version.split('\n')[0]}`;
  }
  return fail(
    `Sympatry needs a C++20 compiler (GCC 11 or Clang 14, or later) to build from source, but cannot run ` +
      `${candidates.join(' or ')}. Install one (${COMPILER_ADVICE[process.platform] ?? 'g++'}), or name it in CXX.`,
  );
}

export function findCmake() {
  const [, major, minor] = (/(\d+)\.(\d+)/.exec(outputOf('cmake', ['--version']) ?? '') ?? []).map(Number);
  const recent = major > LEAST_CMAKE[0] || (major === LEAST_CMAKE[0] && minor >= LEAST_CMAKE[1]);
  return recent ? 'cmake' : programFromNpm('cmake');
}

export function findGenerator() {
  if (outputOf('ninja', ['--version']) !== undefined) return { generator: 'Ninja' };
  if (!isWindows && outputOf('make', ['--version']) !== undefined) return { generator: 'Unix Makefiles' };
  return { generator: 'Ninja', program: programFromNpm('ninja') };
}
