// One build with the oldest GCC, against the oldest glibc. scripts/check-platforms installs them and sets FLOOR_CXX.
import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { repository } from '../native/testing-addon';
import { Project } from './project';

const GLIBC_FLOOR = 28;

const BUILD = `
  import { buildNative, placeAddons } from './scripts/lib/native.mjs';
  placeAddons(await buildNative({ name: 'floor', settings: { SYMPATRY_PORTABLE: 'ON' } }), process.env.SYMPATRY_ROOT);`;

const FIT = `
  const { loadModel } = require(process.argv[2]);
  loadModel(process.argv[2] + '/examples/mite/model.json')
    .then((model) => model.sample({ seed: 1 }))
    .then(({ convergence }) => console.log(process.report.getReport().header.glibcVersionRuntime, convergence.message));`;

describe(`a build with GCC 11 for glibc 2.${GLIBC_FLOOR}`, function () {
  this.timeout(1_800_000);
  const compiler = process.env.FLOOR_CXX;
  const BINARIES = 'build/Release/*.node';
  let project: Project;

  before(() => {
    project = new Project();
    assert.match(project.run(`"${compiler}" -dumpversion`), /^11\b/);
    Object.assign(project.env, { CXX: compiler, SYMPATRY_WERROR: '1', SYMPATRY_ROOT: project.folder });
    project.run(`node --input-type=module --eval "${BUILD}"`, repository);
  });
  after(() => project.remove());

  it('asks only for what that glibc and Node have', () => {
    // A symbol that the linker did not find has no version, and would fail only when it is called.
    const wanted = [...project.run(`nm --dynamic ${BINARIES}`).matchAll(/ U (\S+)/g)].map(([, name]) => name);
    const isOldEnough = (name: string) => Number(/@GLIBC_2\.(\d+)/.exec(name)?.[1]) <= GLIBC_FLOOR;
    assert.ok(wanted.some(isOldEnough));
    assert.deepEqual(
      wanted.filter((name) => !isOldEnough(name) && !name.startsWith('napi_')),
      [],
    );
  });

  it('looks for no library in a folder of the machine that built it', () => {
    assert.doesNotMatch(project.run(`readelf --dynamic ${BINARIES}`), /RPATH|RUNPATH/);
  });

  it('fits the example in a Node that runs on that glibc', () => {
    const glibc = join(project.run(`"${compiler}" -print-sysroot`).trim(), 'lib64');
    // Node itself needs a shared C++ runtime, and the system's is made for a later glibc.
    const libraries = `${glibc}:${join(dirname(compiler), '..', 'lib')}`;
    project.write('fit.js', FIT);
    const launcher = `"${glibc}/ld-linux-x86-64.so.2" --library-path "${libraries}" "${process.execPath}"`;
    assert.match(
      project.run(`${launcher} fit.js "${repository}"`),
      new RegExp(`^2\\.${GLIBC_FLOOR} Converged`),
    );
  });
});
