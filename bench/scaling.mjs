// How the cost of a fit grows with sites, species and threads. Each fit runs in a fresh process.
// usage, after a build: node bench/scaling.mjs [sites] [species] [space] [defaults] [levels] [converged]
//   [threads] [instructions] [start]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { community as communityModel, hmsc } from 'sympatry';
import { community, survey } from './community.mjs';

const MIB = 2 ** 20;
const MOST_SECONDS = 600;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Times all that a user waits for: building the model, set-up, sampling and the convergence check. */
async function fitHere({ sweeps = 200, chains = 1, threads = 1, ...shape }) {
  const options = community(shape);
  const idleBytes = process.memoryUsage.rss();
  const [cpuBefore, wallBefore] = [process.cpuUsage(), performance.now()];
  const fitted = await hmsc(options).sample({
    chains,
    threads,
    warmup: sweeps / 2,
    samples: 20,
    thin: sweeps / 40,
    seed: 1,
  });
  const { user, system } = process.cpuUsage(cpuBefore);
  const peakBytes = process.resourceUsage().maxRSS * 1024;
  return {
    seconds: (performance.now() - wallBefore) / 1000,
    nanoseconds: (1000 * (user + system)) / (shape.sites * shape.species * sweeps * chains),
    peakBytes,
    addedBytes: peakBytes - idleBytes,
    storedBytes: Float32Array.BYTES_PER_ELEMENT * fitted.draws('Eta').values.length,
  };
}

const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

/** A model with community()'s defaults. In warm-up a sweep has the same mean number of gradients in every model. */
async function sweepHere({ sweeps = 100, ...shape }) {
  const options = survey(shape);
  const idleBytes = process.memoryUsage.rss();
  const model = communityModel(options);
  const secondsFor = async (warmup) => {
    const before = cpuSeconds();
    await model.sample({ chains: 1, threads: 1, warmup, samples: 1, seed: 1 });
    return cpuSeconds() - before;
  };
  const seconds = (await secondsFor(40 + sweeps)) - (await secondsFor(40));
  const cells = shape.sites * shape.species;
  const addedBytes = process.resourceUsage().maxRSS * 1024 - idleBytes;
  return { nanoseconds: (1e9 * seconds) / (cells * sweeps), bytes: addedBytes / cells };
}

async function convergeHere(shape) {
  const options = survey(shape);
  const before = cpuSeconds();
  const { convergence } = await communityModel(options).sample({
    threads: 1,
    seed: 1,
    maxSeconds: MOST_SECONDS,
  });
  return convergence.converged ? cpuSeconds() - before : null;
}

const JOBS = { '--fit': fitHere, '--sweep': sweepHere, '--converge': convergeHere };

function fit(shape, environment = {}, job = '--fit') {
  const args = [here('scaling.mjs'), job, JSON.stringify(shape)];
  return JSON.parse(execFileSync(process.execPath, args, { env: { ...process.env, ...environment } }));
}

const sweep = (shape) => fit(shape, {}, '--sweep');

function report(what, figure, { most = Infinity, least = -Infinity } = {}) {
  const isMet = figure <= most && figure >= least;
  const target = most < Infinity ? ` (at most ${most})` : least > -Infinity ? ` (at least ${least})` : '';
  console.log(`${isMet ? 'ok   ' : 'SHORT'} ${what}: ${Number(figure.toPrecision(3))}${target}`);
  if (!isMet) process.exitCode = 1;
}

function compareTimes(what, small, large, most) {
  const figures = [small, large].map(({ nanoseconds }) => nanoseconds.toFixed(1)).join(' then ');
  report(`${what}, ${figures} ns per cell and sweep`, large.nanoseconds / small.nanoseconds, { most });
}

function bestSeconds(args) {
  const once = () => {
    const before = performance.now();
    execFileSync(process.execPath, args);
    return performance.now() - before;
  };
  return Math.min(...Array.from({ length: 20 }, once));
}

const parts = {
  sites() {
    for (const space of [undefined, 'NNGP']) {
      const [small, large] = [1e4, 1e5].map((sites) => fit({ sites, species: 100, space }));
      compareTimes(`${space ?? 'plain'}, 10,000 to 100,000 sites`, small, large, 1.3);
      const [added, stored] = [large.addedBytes / 1e7, large.storedBytes / 1e7];
      const what = `${space ?? 'plain'}, 100,000 × 100, bytes per cell beside ${stored} of stored draws`;
      report(what, added - stored, { most: 40 });
    }
  },
  species() {
    const [small, large] = [500, 5000].map((species) =>
      fit({ sites: 500, species, tree: true, sweeps: 400 }),
    );
    compareTimes('500 to 5,000 species with a tree', small, large, 1.5);
  },
  space() {
    for (const space of ['NNGP', 'GPP']) {
      const [small, large] = [5e3, 5e4].map((sites) => fit({ sites, species: 20, space }));
      compareTimes(`${space}, 5,000 to 50,000 units`, small, large, 1.5);
      const sizes = [small, large].map(({ addedBytes }) => Math.round(addedBytes / MIB)).join(' then ');
      report(`${space}, ${sizes} MiB, memory per unit`, large.addedBytes / small.addedBytes / 10, {
        most: 1.5,
      });
    }
    const full = fit({ sites: 2000, species: 20, space: 'Full', chains: 4, threads: 2, sweeps: 400 });
    report(`Full, 2,000 units, 4 chains in ${full.seconds.toFixed(0)} s, peak MiB`, full.peakBytes / MIB, {
      most: 1024,
    });
  },
  defaults() {
    const small = sweep({ sites: 2000, species: 100, sweeps: 400 });
    for (const [what, shape] of [
      ['sites', { sites: 20_000, species: 100 }],
      ['species', { sites: 2000, species: 1000 }],
    ]) {
      const large = sweep(shape);
      compareTimes(`defaults, 2,000 × 100 to ten times the ${what}`, small, large, 1.3);
      report('the same, memory per cell', large.bytes / small.bytes, { most: 1.3 });
    }
  },
  levels() {
    const plain = { sites: 2000, species: 200, sweeps: 300, options: { nf: { residual: 19 } } };
    const grouped = { ...plain, terms: '+ (1 | plot)', options: { nf: { residual: 19, plot: 20 } } };
    compareTimes('adding 50 units with 20 factors to 2,000 × 200', sweep(plain), sweep(grouped), 1.2);
    const bySite = { sites: 19_120, species: 52, space: true, options: { nf: 16 } };
    const inSpace = { ...bySite, terms: '+ gp(x, y)', options: { nf: 16, residual: false } };
    compareTimes('making 16 factors of 19,120 × 52 spatial', sweep(bySite), sweep(inSpace), 2);
  },
  converged() {
    for (const [sites, species] of [
      [100, 30],
      [300, 100],
      [1500, 200],
    ]) {
      const seconds = fit({ sites, species }, {}, '--converge') ?? Infinity;
      report(`defaults, ${sites} × ${species}, CPU seconds to converge`, seconds, { most: MOST_SECONDS });
    }
  },
  threads() {
    const shapes = {
      'four chains': { sites: 1000, species: 100, chains: 4, sweeps: 2000 },
      'one large chain': { sites: 10_000, species: 200, sweeps: 1000 },
    };
    for (const [what, shape] of Object.entries(shapes)) {
      const [one, two] = [1, 2].map((threads) => fit({ ...shape, threads }).seconds);
      report(`two threads against one, ${what}`, one / two, { least: 1.7 });
    }
  },
  instructions() {
    for (const SYMPATRY_CPU of process.arch === 'x64' ? ['avx512', 'avx2', 'baseline'] : ['baseline']) {
      try {
        const { nanoseconds } = fit({ sites: 1000, species: 100, sweeps: 2000 }, { SYMPATRY_CPU });
        report(`up to ${SYMPATRY_CPU}, ns per cell and sweep`, nanoseconds);
      } catch {
        console.log(`      ${SYMPATRY_CPU} is not built: run npm run prebuilds`);
      }
    }
  },
  start() {
    const ratio = bestSeconds([here('../dist/cli/main.js'), '--version']) / bestSeconds(['-e', '0']);
    report('sympatry --version against node -e 0', ratio, { most: 2 });
  },
};

const names = process.argv.slice(2);
if (Object.hasOwn(JOBS, names[0])) {
  console.log(JSON.stringify(await JOBS[names[0]](JSON.parse(names[1]))));
} else {
  const unknown = names.find((name) => !Object.hasOwn(parts, name));
  if (unknown) throw new Error(`There is no part ${unknown}. The parts: ${Object.keys(parts).join(', ')}.`);
  for (const name of names.length > 0 ? names : Object.keys(parts)) parts[name]();
}
