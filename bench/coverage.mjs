// Whether community()'s intervals hold the truth, on simulated surveys. It exits with 1 if too few do.
// usage, after a build: node bench/coverage.mjs [--sites N] [--species N] [--replicates N] [--samples N] [--seed N]
//                       [--threads N] [--family NAME]... [--omega low|full|none]... [--priors JSON] [--nf N]
import { parseArgs } from 'node:util';
import { community } from 'sympatry';
import { FAMILIES, knownCommunity, OMEGAS } from './known-community.mjs';

const LEAST_COVERAGE = 0.85;
const SUPPORT = 0.95;
// Under a flat prior, a tenth of the pairs that have no association would reach that support for one sign or
// the other. Where there is none at all, the level's scale should shrink, and far fewer should.
const MOST_FALSE = { low: 0.1, full: 0.1, none: 0.02 };

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: {
    sites: text('100'),
    species: text('15'),
    replicates: text('30'),
    samples: text('200'),
    seed: text('1'),
    threads: text('1'),
    family: { ...text(['probit', 'neg_binomial', 'normal']), multiple: true },
    omega: { ...text(Object.keys(OMEGAS)), multiple: true },
    priors: text(),
    nf: text(),
  },
});

function stop(message) {
  console.error(message);
  process.exit(2);
}
const whole = (name) =>
  /^[1-9]\d*$/.test(flags[name]) ? Number(flags[name]) : stop(`--${name} must be a whole number above 0.`);
const [sites, species, replicates, samples, seed, threads] = [
  'sites',
  'species',
  'replicates',
  'samples',
  'seed',
  'threads',
].map(whole);
for (const [flag, known] of Object.entries({ family: FAMILIES, omega: OMEGAS })) {
  if (!flags[flag].every((name) => Object.hasOwn(known, name)))
    stop(`--${flag} takes ${Object.keys(known).join(', ')}.`);
}
const changes = { priors: flags.priors && JSON.parse(flags.priors), nf: flags.nf && whole('nf') };

const shareBelow = (draws, value) =>
  draws.reduce((count, draw) => count + Number(draw < value), 0) / draws.length;
const isCovered = (draws, truth) => Math.abs(shareBelow(draws, truth) - 0.5) <= 0.45;
const isSupported = (draws) => Math.abs(shareBelow(draws, 0) - 0.5) >= SUPPORT - 0.5;

/** Adds a flag for each coefficient and each pair of species to the lists in `found`. */
async function judgeOne(family, omega, replicate, found) {
  const surveySeed = 1 + ((seed * 1000003 + replicate * 7919) % 2147483646);
  const truth = knownCommunity({ family, omega, sites, species, seed: surveySeed });
  const model = community({ ...truth.options, ...changes });
  const fit = await model.sample({ chains: 2, warmup: 300, samples, seed: surveySeed, threads });
  const { parameter, noise } = FAMILIES[family];
  const [Beta, Omega, own] = ['Beta', 'Omega', parameter].map((name) => name && fit.draws(name));
  for (const { covariate, name, value } of truth.coefficients)
    found.coefficients.push(isCovered(Beta.cell(covariate, name), value));
  // The data cannot tell Omega's diagonal from the family's own noise, so a latent correlation counts both.
  const sds = truth.names.map((name) => {
    const values = own?.cell(name);
    return Omega.cell('residual', name, name).map((variance, draw) =>
      Math.sqrt(variance + noise(values?.[draw])),
    );
  });
  for (let a = 0; a < species; a++) {
    for (let b = 0; b < a; b++) {
      const covariances = Omega.cell('residual', truth.names[a], truth.names[b]);
      const draws = covariances.map((value, draw) => value / (sds[a][draw] * sds[b][draw]));
      found.correlations.push(isCovered(draws, truth.correlation(a, b)));
      found[truth.correlation(a, b) === 0 ? 'false' : 'true'].push(isSupported(draws));
    }
  }
}

const share = (marks) => marks.filter(Boolean).length / marks.length;
const percent = (marks) => (marks.length > 0 ? `${(100 * share(marks)).toFixed(1)}%` : '-');
const printRow = ([family, ...rest]) =>
  console.log(family.padEnd(18) + rest.map((cell) => cell.padStart(14)).join(''));

console.log(`${sites} sites × ${species} species, ${replicates} surveys a row`);
printRow(['family', 'Omega', 'coefficients', 'correlations', 'false found', 'true found', 'CPU s', '']);
for (const family of flags.family) {
  for (const omega of flags.omega) {
    const found = { coefficients: [], correlations: [], false: [], true: [] };
    const start = process.cpuUsage();
    for (let replicate = 0; replicate < replicates; replicate++)
      await judgeOne(family, omega, replicate, found);
    const passes =
      share(found.coefficients) >= LEAST_COVERAGE &&
      share(found.correlations) >= LEAST_COVERAGE &&
      !(share(found.false) > MOST_FALSE[omega]);
    if (!passes) process.exitCode = 1;
    const seconds = (process.cpuUsage(start).user / 1e6).toFixed(1);
    printRow([family, omega, ...Object.values(found).map(percent), seconds, passes ? 'ok' : 'FAIL']);
  }
}
