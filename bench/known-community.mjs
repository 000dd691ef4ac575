// A simulated survey with its true coefficients and latent correlations. They are not drawn from the model's priors.
import { randomSource } from './community.mjs';

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);

export function poisson(mean, { uniform, normal }) {
  if (mean > 500) return Math.round(mean + Math.sqrt(mean) * normal());
  let count = 0;
  for (let time = -Math.log(uniform()); time < mean; time -= Math.log(uniform())) count++;
  return count;
}

/** Of a whole shape, and with mean 1. */
export const gamma = (shape, { uniform }) =>
  -times(shape, uniform).reduce((sum, u) => sum + Math.log(u), 0) / shape;

/** The variance of the log of a gamma variate. */
function trigamma(x) {
  return x < 6 ? 1 / x ** 2 + trigamma(x + 1) : 1 / x + 1 / (2 * x ** 2) + 1 / (6 * x ** 3);
}

const COUNTS = { intercept: [-8, 1.5], size: 0.7, offset: true };

/**
 * `intercept` is its mean and sd over the species, and `size` multiplies the effects. `own` draws the family's
 * `parameter`, and `noise` is the variance that the family adds on the latent scale.
 */
export const FAMILIES = {
  probit: {
    intercept: [-0.5, 0.7],
    size: 1,
    noise: () => 1,
    draw: (predictor, _, { normal }) => Number(predictor + normal() > 0),
  },
  bernoulli: {
    intercept: [-0.9, 1.2],
    size: 1.7,
    noise: () => Math.PI ** 2 / 3,
    draw: (predictor, _, { uniform }) => Number(uniform() * (1 + Math.exp(-predictor)) < 1),
  },
  neg_binomial: {
    ...COUNTS,
    parameter: 'kappa',
    own: ({ uniform }) => 2 ** Math.floor(4 * uniform()),
    noise: trigamma,
    draw: (predictor, kappa, random) => poisson(Math.exp(predictor) * gamma(kappa, random), random),
  },
  'lognormal poisson': {
    ...COUNTS,
    parameter: 'sigma',
    own: ({ uniform }) => 0.1 + 0.7 * uniform(),
    noise: (sigma) => sigma,
    draw: (predictor, sigma, random) =>
      poisson(Math.exp(predictor + Math.sqrt(sigma) * random.normal()), random),
  },
  normal: {
    intercept: [10, 5],
    size: 1,
    hasUnits: true,
    parameter: 'sigma',
    own: ({ uniform }) => 0.2 + 1.3 * uniform(),
    noise: (sigma) => sigma,
    draw: (predictor, sigma, { normal }) => predictor + Math.sqrt(sigma) * normal(),
  },
};

/** Each gives a species' loadings. Every kind of Omega leaves some pairs with no association. */
export const OMEGAS = {
  // Two factors, which every fifth species ignores.
  low: (j, _, { normal }) => times(2, () => (j % 5 === 4 ? 0 : 0.7 * normal())),
  // Two guilds, each with as many factors as species.
  full: (j, species, { normal }) =>
    times(species, (h) => (h % 2 === j % 2 ? normal() * Math.sqrt(2 / species) : 0)),
  none: () => [],
};

export function knownCommunity({ family, omega, sites, species, seed }) {
  const random = randomSource(seed);
  // Neighbouring seeds begin alike.
  times(10, random.uniform);
  const { intercept, size, offset, hasUnits, own, noise, draw } = FAMILIES[family];
  const data = {
    warmth: times(sites, random.normal),
    wetness: times(sites, () => 4 * random.uniform() - 2),
    grazed: times(sites, () => Number(random.uniform() < 0.4)),
    effort: times(sites, () => Math.exp(9 + 0.5 * random.normal())),
  };
  const slopes = { warmth: [0.4, 0.5], wetness: [0, 0.15], grazed: [-0.5, 0.6] };
  const members = times(species, (j) => {
    const unit = hasUnits ? 10 ** (4 * random.uniform() - 2) : 1;
    return {
      name: `sp${j + 1}`,
      unit,
      constant: unit * (intercept[0] + intercept[1] * random.normal()),
      effects: Object.values(slopes).map(([mean, sd]) => unit * size * (mean + sd * random.normal())),
      loadings: OMEGAS[omega](j, species, random).map((loading) => unit * size * loading),
      parameter: own && own(random) * unit ** 2,
    };
  });
  const scores = times(sites, () => members[0].loadings.map(random.normal));
  const covariates = times(sites, (i) => Object.keys(slopes).map((name) => data[name][i]));
  const responses = ({ constant, effects, loadings, parameter }) =>
    times(sites, (i) => {
      const fixed = constant + dot(effects, covariates[i]) + (offset ? Math.log(data.effort[i]) : 0);
      return draw(fixed + dot(loadings, scores[i]), parameter, random);
    });
  const covariance = (a, b) => dot(members[a].loadings, members[b].loadings);
  const sd = (j) => Math.sqrt(covariance(j, j) + noise(members[j].parameter));
  return {
    options: {
      Y: Object.fromEntries(members.map((member) => [member.name, responses(member)])),
      data,
      formula: `~ ${Object.keys(slopes).join(' + ')}${offset ? ' + offset(log(effort))' : ''}`,
      family,
    },
    names: members.map(({ name }) => name),
    coefficients: members.flatMap(({ name, constant, effects }) => [
      { covariate: '(Intercept)', name, value: constant },
      ...Object.keys(slopes).map((covariate, k) => ({ covariate, name, value: effects[k] })),
    ]),
    correlation: (a, b) => covariance(a, b) / (sd(a) * sd(b)),
  };
}
