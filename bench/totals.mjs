// Whether the 90% interval of an area's total holds the truth, on simulated surveys of counts with two spatial fields.
// Beside it stands the interval from cells that are kriged one by one. It exits with 1 if the share is not about 90%.
// usage, after a build: node bench/totals.mjs [--replicates 100] [--sites 80] [--side 40] [--anchors N] [--threads 1]
import { parseArgs } from 'node:util';
import { community } from 'sympatry';
import { randomField, randomSource } from './community.mjs';

const [SPECIES, DRAWS, INTERVAL] = [4, 200, 0.9];
const ACCEPTED = [0.85, 0.95];

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: {
    replicates: text('100'),
    sites: text('80'),
    side: text('40'),
    anchors: text(),
    threads: text('1'),
  },
});
const [replicates, sites, side, anchors, threads] = ['replicates', 'sites', 'side', 'anchors', 'threads'].map(
  (name) => flags[name] && Number(flags[name]),
);
const random = randomSource(11);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const sum = (values) => values.reduce((total, value) => total + value);

function poisson(mean) {
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < mean; time -= Math.log(random.uniform())) count++;
  return count;
}

/** The surveyed places come first, and then the centres of the cells. */
function simulate() {
  const x = [...times(sites, random.uniform), ...times(side * side, (cell) => ((cell % side) + 0.5) / side)];
  const y = [
    ...times(sites, random.uniform),
    ...times(side * side, (cell) => (Math.floor(cell / side) + 0.5) / side),
  ];
  const depth = x.map((own, i) => Math.sin(7 * own) + Math.cos(11 * y[i]));
  const causes = [depth, randomField({ x, y }, random, 400), randomField({ x, y }, random, 400)];
  const means = times(SPECIES, () => {
    const [intercept, slopes] = [2 + 0.7 * random.normal(), causes.map(() => 0.5 * random.normal())];
    return x.map((_, i) => Math.exp(intercept + sum(slopes.map((slope, k) => slope * causes[k][i]))));
  });
  const rows = x.map((own, i) => ({ x: own, y: y[i], depth: depth[i] }));
  return {
    Y: Object.fromEntries(means.map((own, j) => [`sp${j}`, own.slice(0, sites).map(poisson)])),
    data: rows.slice(0, sites),
    cells: rows.slice(sites),
    truths: means.map((own) => sum(own.slice(sites))),
  };
}

async function oneByOne(fit, cells) {
  const { values } = (await fit.predict({ data: cells, draws: true, threads })).draws;
  return times(SPECIES, (j) => {
    const totals = Float64Array.from({ length: DRAWS }, (_, draw) =>
      sum(cells.map((_cell, site) => values[(draw * cells.length + site) * SPECIES + j])),
    ).sort();
    return [1 - INTERVAL, 1 + INTERVAL].map((tail) => totals[Math.round((tail / 2) * (DRAWS - 1))]);
  });
}

const shares = { jointly: [], 'one by one': [] };
for (let replicate = 0; replicate < replicates; replicate++) {
  const { Y, data, cells, truths } = simulate();
  const model = community({ Y, data, formula: '~ depth + gp(x, y)', family: 'poisson' });
  const run = { chains: 2, warmup: 200, samples: DRAWS / 2, thin: 2, siteThin: 2, seed: replicate, threads };
  const fit = await model.sample(run);
  const { lower, upper } = await fit.totals({ data: cells, interval: INTERVAL, anchors, threads });
  const held = (intervals) =>
    sum(intervals.map(([low, high], j) => Number(low <= truths[j] && truths[j] <= high))) / SPECIES;
  shares.jointly.push(held(truths.map((_, j) => [lower[0][j], upper[0][j]])));
  shares['one by one'].push(held(await oneByOne(fit, cells)));
}
const meanOf = (values) => sum(values) / values.length;
for (const [way, values] of Object.entries(shares)) {
  // The species of one survey share its fields, so the standard error is from the surveys.
  const error = Math.sqrt(meanOf(values.map((value) => (value - meanOf(values)) ** 2)) / (replicates - 1));
  console.log(
    `Drawn ${way}, ${(100 * meanOf(values)).toFixed(1)}% ± ${(100 * error).toFixed(1)} of ${replicates * SPECIES} intervals hold the total.`,
  );
}
process.exitCode = meanOf(shares.jointly) >= ACCEPTED[0] && meanOf(shares.jointly) <= ACCEPTED[1] ? 0 : 1;
