// What each family costs per cell and gradient, beside the negative binomial.
// usage, after a build: node bench/families.mjs [FAMILY...]
// The time is that of whole sweeps, so it includes the steps in the families' own parameters. With no level the
// lengths of the trajectories are not tuned, and every family takes the same number of gradients.
import { community } from 'sympatry';

const [SITES, SPECIES, COVARIATES, SWEEPS, REPEATS] = [2000, 24, 4, 240, 2];
/** The mean of the sampler's short and long trajectories. */
const GRADIENTS_PER_SWEEP = 20;
const MOST_RATIO = 3;

let state = 1;
const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const columns = (prefix, values) => Object.fromEntries(values.map((each, at) => [prefix + at, each]));

const amount = (L) => Math.exp(L + normal());
const share = (L) => 1 / (1 + 3 / amount(L));
const count = (L) => Math.floor(amount(L));
const withZeros = (respond) => (L) => (L + normal() > 0 ? respond(L) : 0);
const successes = (L) => Math.round(16 * share(L));
const presence = withZeros(() => 1);

/** For occupancy the rows are visits, four to each site, with two covariates of their own. */
const VISITED = SITES / 4;
const ofRows = (rows, count) => times(count, () => times(rows, normal));
const VISITS = {
  data: columns('x', ofRows(VISITED, COVARIATES)),
  detection: {
    data: { site: times(SITES, (visit) => 1 + (visit % VISITED)), ...columns('w', ofRows(SITES, 2)) },
    site: 'site',
    formula: '~ w0 + w1',
  },
};

/** Each family's response to a linear predictor, and any options that it needs. */
const FAMILIES = {
  neg_binomial: [count],
  normal: [(L) => L + normal()],
  probit: [presence],
  bernoulli: [presence],
  binomial: [successes, { Ntrials: 16 }],
  poisson: [count],
  'lognormal poisson': [count],
  zi_poisson: [withZeros(count)],
  zi_neg_binomial: [withZeros(count)],
  beta_binomial: [successes, { Ntrials: 16 }],
  ordinal: [(L) => Math.min(Math.max(Math.ceil(1.5 * (L + normal())), 0), 6)],
  beta: [share],
  ordered_beta: [withZeros(share)],
  gamma: [amount],
  lognormal: [amount],
  tweedie: [withZeros(amount)],
  hurdle_gamma: [withZeros(amount)],
  hurdle_lognormal: [withZeros(amount)],
  hurdle_beta: [withZeros(share)],
  hurdle_poisson: [withZeros((L) => 1 + count(L))],
  hurdle_neg_binomial: [withZeros((L) => 1 + count(L))],
  occupancy: [(L, visit) => ((visit % VISITED) % 3 > 0 ? presence(L) : 0), VISITS],
};

const covariates = times(COVARIATES, () => times(SITES, normal));
const predictors = times(SPECIES, () => {
  const slopes = times(COVARIATES, () => 0.4 * normal());
  return times(SITES, (i) => slopes.reduce((sum, slope, k) => sum + slope * covariates[k][i], 0));
});

async function nanoseconds(family) {
  const [respond, options] = FAMILIES[family];
  const Y = columns(
    'sp',
    predictors.map((each) => each.map(respond)),
  );
  const model = community({
    Y,
    data: columns('x', covariates),
    formula: '~ .',
    family,
    residual: false,
    ...options,
  });
  let least = Infinity;
  for (let seed = 1; seed <= REPEATS; seed++) {
    const before = process.cpuUsage();
    await model.sample({ chains: 1, threads: 1, warmup: SWEEPS / 3, samples: 10, thin: SWEEPS / 15, seed });
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, 1000 * (user + system));
  }
  return least / (SITES * SPECIES * SWEEPS * GRADIENTS_PER_SWEEP);
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FAMILIES);
const standard = await nanoseconds('neg_binomial');
for (const family of wanted) {
  const own = family === 'neg_binomial' ? standard : await nanoseconds(family);
  const isMet = own <= MOST_RATIO * standard;
  console.log(
    `${isMet ? 'ok   ' : 'SHORT'} ${family}: ${own.toFixed(2)} ns, ${(own / standard).toFixed(2)} times the negative binomial's`,
  );
  if (!isMet) process.exitCode = 1;
}
