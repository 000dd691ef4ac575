// How well s(x) recovers niches with two peaks, beside mgcv's gam() species by species. It exits with 1 if it is worse.
// usage, after a build and with R's mgcv: node bench/curves.mjs [--sites N] [--species N] [--replicates N]
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { community } from 'sympatry';
import { randomSource } from './community.mjs';

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: { sites: text('300'), species: text('20'), replicates: text('10') },
});
const [sites, species, replicates] = [flags.sites, flags.species, flags.replicates].map(Number);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

// How far a species' peaks lie from the community's, at most, on a gradient of length 1.
const SCATTERS = { alike: 0.05, unalike: 0.25 };
const GRID = times(49, (i) => (i + 1) / 50);
const logistic = (value) => 1 / (1 + Math.exp(-value));

function simulate(scatter, seed) {
  const { uniform } = randomSource(seed);
  const between = (low, high) => low + (high - low) * uniform();
  const niches = times(species, () => {
    const peaks = [0.27, 0.73].map((centre) => [
      centre + between(-scatter, scatter),
      between(0.07, 0.12),
      between(3, 5),
    ]);
    const floor = between(-5, -2);
    return (x) =>
      logistic(
        peaks.reduce(
          (sum, [at, width, height]) => sum + height * Math.exp(-(((x - at) / width) ** 2) / 2),
          floor,
        ),
      );
  });
  const x = times(sites, uniform);
  return {
    x,
    Y: niches.map((niche) => x.map((at) => Number(uniform() < niche(at)))),
    truth: niches.map((niche) => GRID.map(niche)),
  };
}

async function bySympatry({ x, Y }, seed) {
  const named = Object.fromEntries(Y.map((values, j) => [`species${j + 1}`, values]));
  const fit = await community({
    Y: named,
    data: { x },
    formula: '~ s(x)',
    family: 'bernoulli',
    residual: false,
  }).sample({ seed, threads: 1 });
  if (!fit.convergence.converged) throw new Error(fit.warnings.join(' '));
  const predicted = await fit.predict({ data: { x: GRID }, interval: 0.9 });
  const bySpecies = (rows) => times(species, (j) => rows.map((row) => row[j]));
  return ['mean', 'lower', 'upper'].map((key) => bySpecies(predicted[key]));
}

function byMgcv({ x, Y }) {
  const program = `
    cells <- matrix(scan("stdin", quiet = TRUE), ${sites}); x <- cells[, 1]
    for (j in 2:ncol(cells)) {
      fit <- suppressWarnings(mgcv::gam(cells[, j] ~ s(x), family = binomial, method = "REML"))
      cat(predict(fit, data.frame(x = c(${GRID})), type = "response"), "\\n")
    }`;
  const output = execFileSync(
    'Rscript',
    program
      .trim()
      .split('\n')
      .flatMap((line) => ['-e', line]),
    { input: [x, ...Y].flat().join(' '), encoding: 'utf8' },
  );
  return output
    .trim()
    .split('\n')
    .map((line) => line.trim().split(' ').map(Number));
}

const rows = [];
for (const [niches, scatter] of Object.entries(SCATTERS)) {
  const [ours, theirs, covered] = [[], [], []];
  for (let seed = 1; seed <= replicates; seed++) {
    const survey = simulate(scatter, seed);
    const errors = (curves) =>
      survey.truth.map((truth, j) => Math.sqrt(mean(truth.map((value, at) => (curves[j][at] - value) ** 2))));
    const [curves, lower, upper] = await bySympatry(survey, seed);
    ours.push(...errors(curves));
    theirs.push(...errors(byMgcv(survey)));
    covered.push(
      ...survey.truth.flatMap((truth, j) =>
        truth.map((value, at) => Number(lower[j][at] <= value && value <= upper[j][at])),
      ),
    );
  }
  // The species of one survey are fitted together, so the standard error is from the surveys.
  const gains = times(replicates, (r) =>
    mean(times(species, (j) => theirs[r * species + j] - ours[r * species + j])),
  );
  const row = {
    'RMSE, s(x)': mean(ours),
    'RMSE, mgcv': mean(theirs),
    'se of the gap': Math.sqrt(mean(gains.map((gain) => (gain - mean(gains)) ** 2)) / (replicates - 1)),
    'species nearer': mean(ours.map((error, j) => Number(error < theirs[j]))),
    '90% coverage': mean(covered),
  };
  rows.push({
    niches,
    ...Object.fromEntries(Object.entries(row).map(([name, value]) => [name, Number(value.toFixed(4))])),
  });
  if (mean(ours) > mean(theirs)) process.exitCode = 1;
}
console.table(rows);
