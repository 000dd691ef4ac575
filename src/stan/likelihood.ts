// The responses and their family, in Stan. Only the observed cells count, so they are gathered in a list.
import type { JsdmFamily, JsdmStructure } from '../model/definition/jsdm';
import type { JsdmPrior } from '../model/jsdm/prior';
import { FAMILIES } from '../model/jsdm/structure';
import { braced, joinParts, parameter, type Part } from './part';

interface StanFamily {
  readonly cellType: string;
  readonly density: string;
  /** Variables that hold a value for each observed cell. */
  readonly inputs: readonly string[];
}

const COUNT = 'int<lower=0>';
const poisson = { cellType: COUNT, density: 'poisson_log', inputs: ['mu'] };
const negativeBinomial = { cellType: COUNT, density: 'neg_binomial_2_log', inputs: ['mu', 'dispersion'] };

/** A zero-inflated family is listed as its count family. */
const STAN_FAMILIES: Record<JsdmFamily, StanFamily> = {
  gaussian: { cellType: 'real', density: 'normal', inputs: ['mu', 'dispersion'] },
  bernoulli: { cellType: 'int<lower=0, upper=1>', density: 'bernoulli_logit', inputs: ['mu'] },
  binomial: { cellType: COUNT, density: 'binomial_logit', inputs: ['trials', 'mu'] },
  poisson,
  neg_binomial: negativeBinomial,
  zi_poisson: poisson,
  zi_neg_binomial: negativeBinomial,
};

export function responses(family: JsdmFamily, hasTrialsBySpecies = false): Part {
  const isBinomial = family === 'binomial';
  const trials = hasTrialsBySpecies
    ? ['array[M] int trials;', ...braced('for (m in 1:M)', ['trials[m] = Ntrials[site[m], species[m]];'])]
    : ['array[M] int trials = Ntrials[site];'];
  const gather = [
    'm += 1;',
    'site[m] = i;',
    'species[m] = j;',
    'cell[m] = i + (j - 1) * N;',
    'y[m] = Y[i, j];',
  ];
  return {
    data: [
      'int<lower=1> N; // sites',
      'int<lower=1> S; // species',
      `array[N, S] ${STAN_FAMILIES[family].cellType} Y;`,
      'array[N, S] int<lower=0, upper=1> observed; // 0 marks a gap, where Y is ignored',
      ...(isBinomial ? [`array[${hasTrialsBySpecies ? 'N, S' : 'N'}] int<lower=0> Ntrials;`] : []),
    ],
    transformedData: [
      '// The observed cells, as a list.',
      'int M = sum(to_array_1d(observed));',
      'array[M] int site;',
      'array[M] int species;',
      'array[M] int cell; // its place in to_vector() of a sites by species matrix',
      `array[M] ${family === 'gaussian' ? 'real' : 'int'} y;`,
      ...braced('', [
        'int m = 0;',
        ...braced('for (j in 1:S)', braced('for (i in 1:N)', braced('if (observed[i, j])', gather))),
      ]),
      ...(isBinomial ? trials : []),
    ],
  };
}

function regression(prior: JsdmPrior, prefix: 'zi' | 'shp', target: string): Part {
  return joinParts(
    { data: [`int<lower=1> ${prefix}_K; // covariates of ${target}`, `matrix[N, ${prefix}_K] ${prefix}_X;`] },
    parameter(prior, `${prefix}_betas`, [`${prefix}_K`, 'S'], `effects on ${target}`),
  );
}

const ZERO_INFLATION = [
  '// The log probability of y, given that of the count family and the log odds of an extra zero.',
  ...braced('real zero_inflated(int y, real count_log_p, real log_odds)', [
    'real counted = log1m_inv_logit(log_odds) + count_log_p;',
    'return y == 0 ? log_sum_exp(log_inv_logit(log_odds), counted) : counted;',
  ]),
];

export function familyParameters({ family, ziParam, shpParam }: JsdmStructure, prior: JsdmPrior): Part {
  const { dispersion, zeroInflated } = FAMILIES[family];
  const parts: Part[] = [];
  if (dispersion) {
    const meaning = dispersion === 'sigma' ? 'residual sd' : 'the variance is mean + mean^2 / kappa';
    parts.push(
      shpParam === 'covariate'
        ? regression(prior, 'shp', `log ${dispersion}`)
        : parameter(prior, dispersion, ['S'], meaning),
    );
  }
  if (zeroInflated) {
    parts.push(
      { functions: ZERO_INFLATION },
      ziParam === 'covariate'
        ? regression(prior, 'zi', 'logit zi')
        : parameter(prior, 'zi', ['S'], 'probability of an extra zero'),
    );
  }
  return joinParts(...parts);
}

/** Declares the local variables that the family's density takes. */
function densityInputs({ family, ziParam, shpParam }: JsdmStructure, predictor: readonly string[]): string[] {
  const { dispersion, zeroInflated } = FAMILIES[family];
  const lines = [
    ...predictor.map((term, at) =>
      at === 0 ? `matrix[N, S] predictor = ${term};` : `predictor += ${term};`,
    ),
    'vector[M] mu = to_vector(predictor)[cell];',
  ];
  if (dispersion) {
    const value =
      shpParam === 'covariate' ? 'exp(to_vector(shp_X * shp_betas)[cell])' : `${dispersion}[species]`;
    lines.push(`vector[M] dispersion = ${value};`);
  }
  if (zeroInflated) {
    const value = ziParam === 'covariate' ? 'to_vector(zi_X * zi_betas)[cell]' : 'logit(zi)[species]';
    lines.push(`vector[M] zi_log_odds = ${value};`);
  }
  return lines;
}

/** Of observed cell m, with every constant. */
function cellLogDensity(family: JsdmFamily): string {
  const { density, inputs } = STAN_FAMILIES[family];
  const suffix = family === 'gaussian' ? 'lpdf' : 'lpmf';
  const plain = `${density}_${suffix}(y[m] | ${inputs.map((input) => `${input}[m]`).join(', ')})`;
  return FAMILIES[family].zeroInflated ? `zero_inflated(y[m], ${plain}, zi_log_odds[m])` : plain;
}

export function likelihood(structure: JsdmStructure, predictor: readonly string[]): string[] {
  const { density, inputs } = STAN_FAMILIES[structure.family];
  const statement = FAMILIES[structure.family].zeroInflated
    ? braced('for (m in 1:M)', [`target += ${cellLogDensity(structure.family)};`])
    : [`y ~ ${density}(${inputs.join(', ')});`];
  return [...densityInputs(structure, predictor), ...statement];
}

export function pointwiseLikelihood(structure: JsdmStructure, predictor: readonly string[]): string[] {
  return [
    'matrix[N, S] log_lik = rep_matrix(0, N, S); // 0 at a gap',
    ...braced('', [
      ...densityInputs(structure, predictor),
      ...braced('for (m in 1:M)', [`log_lik[site[m], species[m]] = ${cellLogDensity(structure.family)};`]),
    ]),
  ];
}
