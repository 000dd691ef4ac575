// Runs the C++ tests, and real fits inside Node, under GCC's sanitisers: test-sanitised.mjs address|thread
import { join } from 'node:path';
import { buildNative, placeAddons } from './lib/native.mjs';
import { fail, outputOf, run } from './lib/run.mjs';

const KINDS = {
  address: {
    sanitisers: 'address,undefined',
    runtime: 'libasan.so',
    cppFilters: ['-(slow)'],
    nodeTests: ['test/native/boundary.test.ts', 'test/native/fits.test.ts', 'test/analysis/kinds.test.ts'],
    // Node leaks at exit by design. The C++ tests look for ours.
    env: { ASAN_OPTIONS: 'detect_leaks=0' },
  },
  thread: {
    sanitisers: 'thread',
    runtime: 'libtsan.so',
    cppFilters: ['pool.cpp', 'thread', '-(slow)'],
    nodeTests: ['test/native/fits.test.ts', 'test/analysis/kinds.test.ts'],
    // Node's own synchronisation is invisible to the sanitiser, so its accesses are left out.
    env: { TSAN_OPTIONS: 'halt_on_error=1:ignore_noninstrumented_modules=1', SYMPATRY_THREADS: '4' },
  },
};

const name = process.argv[2];
const { sanitisers, runtime, cppFilters, nodeTests, env } = KINDS[name] ?? fail('Name address or thread.');
const built = await buildNative({
  name,
  targets: ['all', 'tests'],
  settings: { SYMPATRY_SANITIZE: sanitisers },
});
run(join(built.out, `tests-${built.levels[0]}`), cppFilters);

placeAddons(built, built.out);
const LD_PRELOAD = outputOf('g++', [`-print-file-name=${runtime}`]).trim();
run(process.execPath, ['node_modules/mocha/bin/mocha.js', '--timeout=600000', ...nodeTests], {
  env: { ...process.env, ...env, LD_PRELOAD, SYMPATRY_ROOT: built.out },
});
