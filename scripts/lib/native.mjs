// Builds the C++ through cmake-js.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { root, run } from './run.mjs';
import { checkCompiler, findCmake, findGenerator, requirePackage } from './tools.mjs';

// On Windows both cmake-js and CMake would otherwise assume MSVC.
const WINDOWS_SETTINGS = { CMAKE_CXX_COMPILER: process.env.CXX ?? 'g++', CMAKE_SHARED_LINKER_FLAGS: '' };

// CMake refuses a build folder that was made elsewhere, or with another generator.
function clearIfForeign(out, generator) {
  const path = join(out, 'CMakeCache.txt');
  if (!existsSync(path)) return;
  const lines = readFileSync(path, 'utf8').split(/\r?\n/);
  const home = root.replaceAll('\\', '/');
  const expected = [`CMAKE_GENERATOR:INTERNAL=${generator}`, `CMAKE_HOME_DIRECTORY:INTERNAL=${home}`];
  if (!expected.every((line) => lines.includes(line))) rmSync(out, { recursive: true });
}

// CMake would keep to the compiler that it first met, even to one that it refused as too old.
function clearIfOtherCompiler(out, compiler) {
  const path = join(out, 'compiler.txt');
  if (existsSync(path) && readFileSync(path, 'utf8') !== compiler) rmSync(out, { recursive: true });
  mkdirSync(out, { recursive: true });
  writeFileSync(path, compiler);
}

/** Builds in build/NAME. `settings` are further CMake variables. Gives that folder and the levels built. */
export async function buildNative({
  name = 'native',
  levels = 'host',
  targets = ['all'],
  settings = {},
} = {}) {
  const compiler = settings.CMAKE_TOOLCHAIN_FILE ?? checkCompiler();
  const out = join(root, 'build', name);
  const cmake = findCmake();
  const { generator, program } = findGenerator();
  const cMakeOptions = {
    NODE_API_HEADERS: join(requirePackage('node-api-headers').include_dir, '..'),
    NODE_ADDON_API: requirePackage('node-addon-api').include.replaceAll('"', ''),
    SYMPATRY_LEVELS: levels,
    SYMPATRY_WERROR: process.env.SYMPATRY_WERROR ? 'ON' : 'OFF',
    ...(process.platform === 'win32' && WINDOWS_SETTINGS),
    ...(program && { CMAKE_MAKE_PROGRAM: program }),
    ...settings,
  };
  clearIfForeign(out, generator);
  clearIfOtherCompiler(out, compiler);
  const { BuildSystem } = requirePackage('cmake-js');
  const cmakePath = cmake === 'cmake' ? undefined : cmake;
  const system = new BuildSystem({ directory: root, out, generator, cmakePath, cMakeOptions, noLog: true });
  // Run here, since cmake-js shows either all of CMake's output or none, and users need just its errors.
  const [, ...configure] = await system.getConfigureCommand();
  run(cmake, [...configure, '-B', out], { stdio: ['ignore', 'ignore', 'inherit'] });
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL ?? String(availableParallelism());
  const env = { CCACHE_BASEDIR: root, ...process.env };
  run(cmake, ['--build', out, '--parallel', jobs, '--target', ...targets], { env });
  return { out, levels: readFileSync(join(out, 'levels.txt'), 'utf8').split(';') };
}

/** Puts the addons where the loader looks, by renaming, so that a running program never meets half a file. */
export function placeAddons({ out, levels }, packageRoot = root) {
  const destination = join(packageRoot, 'build', 'Release');
  const names = ['cpu', ...levels].map((part) => `sympatry-${part}.node`);
  mkdirSync(destination, { recursive: true });
  for (const name of names) {
    copyFileSync(join(out, name), join(destination, `${name}.new`));
    renameSync(join(destination, `${name}.new`), join(destination, name));
  }
  const stale = readdirSync(destination).filter((name) => !names.includes(name));
  for (const name of stale) rmSync(join(destination, name));
}
