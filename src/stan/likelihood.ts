// The responses and their family, in Stan. Only the observed cells count, so they are gathered in a list.
import { type JsdmParameter, JSDM_FAMILIES, type JsdmFamily } from '../families';
import type { JsdmStructure } from '../model/definition/jsdm';
import type { JsdmPrior } from '../model/jsdm/prior';
import { regressionIn } from '../model/jsdm/structure';
import { braced, joinParts, parameter, type Part } from './part';

const stanOf = (family: JsdmFamily) => JSDM_FAMILIES[family].jsdm.stan;
const isReal = (family: JsdmFamily): boolean => stanOf(family).cellType.startsWith('real');

export function responses(family: JsdmFamily, hasTrialsBySpecies = false): Part {
  const { usesTrials } = JSDM_FAMILIES[family];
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
      `array[N, S] ${stanOf(family).cellType} Y;`,
      'array[N, S] int<lower=0, upper=1> observed; // 0 marks a gap, where Y is ignored',
      ...(usesTrials ? [`array[${hasTrialsBySpecies ? 'N, S' : 'N'}] int<lower=0> Ntrials;`] : []),
    ],
    transformedData: [
      '// The observed cells, as a list.',
      'int M = sum(to_array_1d(observed));',
      'array[M] int site;',
      'array[M] int species;',
      'array[M] int cell; // its place in to_vector() of a sites by species matrix',
      `array[M] ${isReal(family) ? 'real' : 'int'} y;`,
      ...braced('', [
        'int m = 0;',
        ...braced('for (j in 1:S)', braced('for (i in 1:N)', braced('if (observed[i, j])', gather))),
      ]),
      ...(usesTrials ? trials : []),
    ],
  };
}

export function familyParameters(structure: JsdmStructure, prior: JsdmPrior): Part {
  const parts = JSDM_FAMILIES[structure.family].parameters.flatMap((each): Part[] => {
    const regression = regressionIn(structure, each);
    if (!regression) return [parameter(prior, each.name, ['S'], each.stan.comment)];
    const { prefix, effects } = regression;
    const target = `${each.range === 'positive' ? 'log' : 'logit'} ${each.name}`;
    return [
      {
        data: [`int<lower=1> ${prefix}_K; // covariates of ${target}`, `matrix[N, ${prefix}_K] ${prefix}_X;`],
      },
      parameter(prior, effects, [`${prefix}_K`, 'S'], `effects on ${target}`),
    ];
  });
  return joinParts({ functions: stanOf(structure.family).functions }, ...parts);
}

/** Declares the local variables that the family's density takes. */
function densityInputs(structure: JsdmStructure, predictor: readonly string[]): string[] {
  const byCell = (each: JsdmParameter): string => {
    const regression = regressionIn(structure, each);
    const linear = regression && `to_vector(${regression.prefix}_X * ${regression.effects})[cell]`;
    if (each.range === 'probability') return linear ?? `logit(${each.name})[species]`;
    return linear ? `exp(${linear})` : `${each.name}[species]`;
  };
  return [
    ...predictor.map((term, at) =>
      at === 0 ? `matrix[N, S] predictor = ${term};` : `predictor += ${term};`,
    ),
    'vector[M] mu = to_vector(predictor)[cell];',
    ...JSDM_FAMILIES[structure.family].parameters.map(
      (each) => `vector[M] ${each.stan.variable} = ${byCell(each)};`,
    ),
  ];
}

/** Of observed cell m, with every constant. */
function cellLogDensity(family: JsdmFamily): string {
  const { density, inputs, around } = stanOf(family);
  const plain = `${density}_${isReal(family) ? 'lpdf' : 'lpmf'}(y[m] | ${inputs.map((input) => `${input}[m]`).join(', ')})`;
  return around?.(plain) ?? plain;
}

export function likelihood(structure: JsdmStructure, predictor: readonly string[]): string[] {
  const { density, inputs, around } = stanOf(structure.family);
  const statement = around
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
