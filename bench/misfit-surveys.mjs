// Simulated surveys, each with a model that is right or is wrong in one known way.
import { randomSource } from './community.mjs';
import { gamma, poisson } from './known-community.mjs';

const SITES = 150;
const SPECIES = 15;
const PLOTS = 25;
const KAPPA = 2;

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** A Gaussian field with the correlation exp(−distance / range), as a sum of waves from its spectrum. */
function fieldOf({ uniform, normal }, { x, y }, range) {
  const waves = times(100, () => {
    const scale = 1 / (range * Math.abs(normal()));
    return [scale * normal(), scale * normal(), 2 * Math.PI * uniform()];
  });
  const at = (i) => waves.reduce((sum, [a, b, phase]) => sum + Math.cos(a * x[i] + b * y[i] + phase), 0);
  return times(SITES, (i) => at(i) * Math.sqrt(2 / waves.length));
}

/**
 * Every survey has two covariates, two latent factors by site, and columns for a plot, a place and a year. `truth`
 * adds plot effects, a spatial field or a hump, each with an sd of about 0.6, and says how responses are drawn.
 */
function surveyOf(seed, truth) {
  const random = randomSource(seed);
  const { uniform, normal } = random;
  const data = {
    ...Object.fromEntries(['depth', 'heat', 'noise1', 'noise2'].map((name) => [name, times(SITES, normal)])),
    plot: times(SITES, (i) => `plot ${i % PLOTS}`),
    x: times(SITES, uniform),
    y: times(SITES, uniform),
    year: times(SITES, () => 2001 + Math.floor(10 * uniform())),
  };
  const ofPlots = () => {
    const scores = times(PLOTS, normal);
    return times(SITES, (i) => scores[i % PLOTS]);
  };
  const parts = [
    [0.7, data.depth],
    [0.5, data.heat],
    ...times(2, () => [0.4, times(SITES, normal)]),
    ...times(truth.plots ? 2 : 0, () => [0.42, ofPlots()]),
    ...times(truth.field ? 2 : 0, () => [0.42, fieldOf(random, data, 0.2)]),
  ];
  const draw = {
    probit: (L) => Number(L + normal() > 0),
    poisson: (L) => poisson(Math.exp(0.7 + L), random),
    neg_binomial: (L) => poisson(Math.exp(0.7 + L) * gamma(KAPPA, random), random),
  }[truth.family];
  const column = () => {
    const [intercept, bend] = [0.5 * normal() - 0.2, truth.hump ? 0.8 * uniform() : 0];
    const weights = parts.map(([sd]) => sd * normal());
    const linear = (i) => parts.reduce((sum, [, values], k) => sum + weights[k] * values[i], intercept);
    return times(SITES, (i) => draw(linear(i) - bend * (data.depth[i] ** 2 - 1)));
  };
  return { Y: Object.fromEntries(times(SPECIES, (j) => [`species ${j + 1}`, column()])), data };
}

const STRAIGHT = '~ depth + heat';

const RIGHT = [
  (family) => [{ family }, STRAIGHT],
  (family) => [{ family, plots: true }, `${STRAIGHT} + (1 | plot)`],
  (family) => [{ family, hump: true }, '~ poly(depth, 2) + heat'],
  (family) => [{ family, field: true }, `${STRAIGHT} + gp(x, y)`],
  () => [{ family: 'neg_binomial' }, STRAIGHT],
];

/** For each kind: the truth, the formula and any other family, and what the verdict must say of it. */
export const KINDS = {
  right: { model: (family, seed) => RIGHT[seed % RIGHT.length](family) },
  'noise covariates': {
    model: (family) => [{ family }, '~ noise1 + noise2'],
    reason: /(no better|worse) than prevalence/,
    isOfPrediction: true,
  },
  'ignored grouping': {
    model: (family) => [{ family, plots: true }, STRAIGHT],
    reason: /\(1 \| plot\)/,
  },
  'ignored space': { model: (family) => [{ family, field: true }, STRAIGHT], reason: /gp\(x, y\)/ },
  overdispersion: {
    model: () => [{ family: 'neg_binomial' }, STRAIGHT, 'poisson'],
    reason: /vary more.*family neg_binomial/,
  },
  'missed hump': {
    model: (family) => [{ family, hump: true }, STRAIGHT],
    reason: /misses a curve along "depth"/,
  },
};

/** The options of community(). Odd seeds give presences and even ones counts. */
export function optionsOf(kind, seed) {
  const [truth, formula, family = truth.family] = KINDS[kind].model(seed % 2 ? 'probit' : 'poisson', seed);
  return { ...surveyOf(1000 * Object.keys(KINDS).indexOf(kind) + seed, truth), formula, family };
}
