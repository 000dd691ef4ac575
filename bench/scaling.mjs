// How the cost of a fit grows with sites, species and threads. Each fit runs in a fresh process.
// usage, after a build: node bench/scaling.mjs [sites] [species] [space] [threads] [instructions] [start]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { hmsc } from 'sympatry';
import { community } from './community.mjs';

const MIB = 2 ** 20;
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

function fit(shape, environment = {}) {
  const args = [here('scaling.mjs'), '--fit', JSON.stringify(shape)];
  return JSON.parse(execFileSync(process.execPath, args, { env: { ...process.env, ...environment } }));
}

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
if (names[0] === '--fit') {
  console.log(JSON.stringify(await fitHere(JSON.parse(names[1]))));
} else {
  const unknown = names.find((name) => !Object.hasOwn(parts, name));
  if (unknown) throw new Error(`There is no part ${unknown}. The parts: ${Object.keys(parts).join(', ')}.`);
  for (const name of names.length > 0 ? names : Object.keys(parts)) parts[name]();
}
