// The methods paragraph: enough to repeat the analysis.
import { familyOfSpecies } from '../families';
import type { CrossValidation, FoldDesign } from '../analysis/results';
import { foldCountOf } from '../analysis/validation/result';
import type { FittedModel } from '../fit/fitted-model';
import type { ModelDefinition } from '../model/definition';
import {
  countGaps,
  describeModel,
  type LevelDescription,
  type ModelDescription,
} from '../model/definition/describe';
import { count, counted } from '../output/text';
import { percent } from '../plot/draw/text';
import { sentences } from '../plot/gather/figure';
import type { Pausable } from '../work/turns';
import { listedText } from './parts';
import { cite } from './references';

const PROCESSES = {
  Full: 'a Gaussian process',
  NNGP: 'a nearest-neighbour Gaussian process',
  GPP: 'a Gaussian predictive process',
};

export function modelName({ kind, jsdm }: ModelDefinition): string {
  if (kind !== 'jsdm') return 'hierarchical model of species communities (HMSC)';
  return jsdm?.method === 'gllvm'
    ? 'generalised linear latent variable model (GLLVM)'
    : 'multivariate generalised linear mixed model (MGLMM)';
}

function familyText({ spec }: ModelDefinition): string {
  const counts = new Map<string, number>();
  for (const species of spec.species) {
    const { parameters, words, wordsIfFixed = words } = familyOfSpecies(species);
    const name = parameters.some(({ key }) => species[key]?.kind === 'fixed') ? wordsIfFixed : words;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return listedText(
    [...counts].map(([name, n]) => (counts.size > 1 ? `${name} (${count(n)} species)` : name)),
  );
}

function levelText(fit: FittedModel, level: LevelDescription, index: number): string {
  const { name, units, factors, sMethod, nNeighbours, nKnots, time, xData, slope } = level;
  if (fit.definition.jsdm?.method === 'mglmm')
    return 'Residuals at each site had an unrestricted covariance between species.';
  const found = fit.record.chains.map((chain) => chain.factors.at(index) ?? factors[0]);
  const [least, most] = [Math.min(...found), Math.max(...found)];
  const size = nNeighbours
    ? ` (${counted(nNeighbours, 'neighbour')})`
    : nKnots
      ? ` (${counted(nKnots, 'knot')})`
      : '';
  return [
    `The random level ${name} (${counted(units, 'unit')}) had ${least < most ? `${least} to ` : ''}${counted(most, 'latent factor')}`,
    fit.definition.spec.levels[index].loadings.kind === 'exchangeable' &&
      ', exchangeable and with one common scale',
    factors[0] !== factors[1] && ', a number chosen during warm-up',
    fit.definition.spec.levels[index].loadings.kind === 'shrinkage' &&
      `, under a shrinkage prior ${cite('shrinkage')}`,
    sMethod && `, following ${PROCESSES[sMethod]}${size} with exponential correlation`,
    time !== undefined && ` in space and in ${time}`,
    sMethod && sMethod !== 'Full' && ` ${cite(sMethod)}`,
    slope !== undefined && `, for the slopes of ${slope}`,
    xData && `, with loadings that depended on ${listedText(xData)}`,
    '.',
  ]
    .filter(Boolean)
    .join('');
}

function predictorText({ kind, traits: design, jsdm }: ModelDefinition, model: ModelDescription): string {
  const { formula, covariates, traits, phylogeny } = model;
  const features = model.features.filter((feature) => !jsdm || !feature.startsWith(jsdm.method));
  const traitFormula = design?.source?.recipe.formula;
  const sources = [
    ...(traits ? [`their traits (${traitFormula ?? traits.join(', ')})`] : []),
    ...(phylogeny ? ['their phylogeny'] : []),
  ];
  return sentences(
    formula
      ? `${kind === 'community' ? 'The formula for each species was' : 'The fixed effects were'} ${formula}.`
      : covariates.length > 0 && `The fixed effects were ${listedText(covariates)}.`,
    sources.length > 0 && `The species' coefficients depended on ${listedText(sources)}.`,
    jsdm?.betaParam === 'cor' && 'The coefficients of different covariates were correlated.',
    features.length > 0 &&
      `The model also had ${features.length > 1 ? `these parts: ${features.join('; ')}` : features[0]}.`,
  );
}

function samplingText({ run, chains, samples, convergence }: FittedModel): string {
  const target = `R-hat below ${run.until.rhat} and bulk and tail effective sample sizes of at least ${count(run.until.ess)} ${cite('convergence')}`;
  return sentences(
    `We ran ${counted(chains, 'Markov chain')} of ${counted(run.sweeps, 'iteration')} with seed ${run.seed},`,
    `discarded the first ${count(Math.min(run.sweeps, run.warmup + run.dropped))} of each, and kept`,
    `${counted(samples, 'draw')} per chain${run.thin > 1 ? ` at a thinning of ${count(run.thin)}` : ''}.`,
    convergence.converged
      ? `All ${count(convergence.monitored)} monitored values reached ${target}.`
      : `The chains had not converged: not all monitored values reached ${target}.`,
  );
}

const FOLDS: Record<FoldDesign, string> = {
  random: 'sites at random',
  groups: 'whole groups of sites',
  blocks: 'spatial blocks',
  last: 'the last periods in turn, each forecast from earlier ones',
  given: 'given sets of sites',
};

export interface ChecksMade {
  readonly residuals: boolean;
  readonly validation?: CrossValidation;
}

function checksText({ residuals, validation }: ChecksMade): string {
  return sentences(
    residuals && `We checked the model with randomised quantile residuals ${cite('residuals')}.`,
    validation &&
      `We measured its skill against prevalence alone as the held-out R² ${cite('skill')} in a cross-validation of ` +
        `${counted(foldCountOf(validation), 'fold')}, which held out ${FOLDS[validation.design]} ${cite('folds')}.`,
  );
}

export function* methodsText(fit: FittedModel, support: number, checks: ChecksMade): Pausable<string> {
  const { definition, run } = fit;
  const model = describeModel(definition, yield* countGaps(definition));
  const hasGaps = model.gaps > 0 && definition.jsdm?.saveData !== false;
  const isScaled = definition.covariates.scaling?.scales.some((scale) => scale !== 1);
  return sentences(
    `We fitted a Bayesian joint species distribution model, a ${modelName(definition)} ${cite(definition.kind === 'jsdm' ? 'jointModels' : 'hmsc')}, to ${count(model.species.length)} species`,
    `at ${counted(model.sites, 'site')} with Sympatry ${run.version}.`,
    `Responses were ${familyText(definition)}${hasGaps ? `; ${count(model.gaps)} were missing` : ''}.`,
    predictorText(definition, model),
    ...model.levels.map((level, index) => levelText(fit, level, index)),
    isScaled && 'Covariates were standardised for the priors, and effects are given per standard deviation.',
    definition.classic?.scaling?.scales.some((scale) => scale !== 1) &&
      'Covariates were standardised, and coefficients refer to that scale.',
    `The priors were as follows. ${model.priors.map(({ name, text }) => `${name}: ${text}`).join('. ')}.`,
    definition.jsdm && 'The prior of a positive quantity was truncated at 0.',
    samplingText(fit),
    checksText(checks),
    `Correlations and shares of variance include the family's own noise on the scale of the linear predictor ${cite('noise')}.`,
    `We call an effect supported if its sign has a posterior probability of at least ${percent(support)}.`,
  );
}
