// What each option of hmsc() takes. The checks and the JSON Schema both come from here.
import { byParameter, HMSC_FAMILIES, PARAMETERS_BUT_SIGMA, POOLED_PARAMETERS } from '../../families';
import {
  about,
  type Checked,
  choice,
  either,
  flag,
  formula,
  list,
  named,
  number,
  oneOrList,
  options,
  type Rule,
  text,
} from '../../options/rules';
import { alternatives } from '../../output/text';
import { InputError } from '../../support/errors';
import { CODING_RULES } from '../inputs/coding';
import { repeatingUnits } from '../inputs/repeated-units';
import { bySpecies, table, tableBySpecies, tree } from '../inputs/rules';
import { speciesRule } from '../inputs/species-columns';
import { trialsRule } from '../inputs/trials';
import { detectionRule } from '../inputs/visits';
import type { HmscOptions, HmscPriors, RandomLevelOptions, SelectionOptions } from './types';

/** Keeps a table of rules in step with the published type. */
export type RulesFor<Options> = Record<keyof Options, Rule<unknown>>;

const MOST_FACTORS = 1000;

export const positive = number({ min: 1e-12, max: 1e12 });
const natural = number({ whole: true, min: 1 });
const real = number({ min: -1e15, max: 1e15 });
const numbers = list(real, 'a list of numbers');
const numberArray = either(real, numbers, list(numbers, 'a list of rows'));
const covariance = either(
  numberArray,
  options({ intercept: positive, slopes: positive }, ['intercept', 'slopes']),
);
const statedScaling = options(
  { centres: numbers, scales: list(number({ min: 1e-300 }), 'a list of numbers') },
  ['centres', 'scales'],
);
const scaling = either(flag, statedScaling);
export const grid = list(numbers, 'a list of [value, weight] rows');
const label = either(text(), number());
export const onePrior = text('a prior such as "gamma(2, 0.5)"');
const priorText = bySpecies(onePrior);
export const factorCount = number({ whole: true, min: 1, max: MOST_FACTORS });
const familyName = text('the name of a family');
const family = either(familyName, list(number(), 'a row of [family, dispersion] codes'));
export const familyRule = either(
  familyName,
  list(family, 'a list with a name or a row of codes for each species'),
  named(family, 'an object keyed by species'),
);
const factorBound: Rule<number> = {
  ...natural,
  check: (value, place) => (value === Infinity ? value : natural.check(value, place)),
};

const levelRule = options({
  units: about('Units to model besides those in the study design.', list(label, 'a list of names')),
  sData: about('Coordinates: a row per unit and a column per dimension.', repeatingUnits(table)),
  longlat: about('Whether sData is longitude and latitude in degrees.', flag),
  distMat: about('The distances between units, in place of sData.', table),
  sMethod: about('By default Full for small levels and NNGP for large ones.', choice('Full', 'NNGP', 'GPP')),
  nNeighbours: about('The neighbours of each unit under NNGP. Default: 10, or 15 with time.', natural),
  sKnot: about('The knots of GPP, with the columns of sData.', table),
  alphapw: about('The grid of the spatial range: rows of [range, weight].', grid),
  time: about(
    'The column of sData that holds times or dates, for a field that changes with time.',
    text('a name'),
  ),
  taupw: about('The grid of the range in time: rows of [range, weight].', grid),
  xData: about('Covariates that the loadings depend on: a row per unit.', repeatingUnits(table)),
  slope: about(
    'Makes the level a random slope of this variable of XData, such as depth or log(depth).',
    text('a variable'),
  ),
  grouping: about("The level's column of studyDesign. Default: its own name.", text('a name')),
  prior: about(
    "The prior of the loadings: Hmsc's ranked shrinkage (the default), or exchangeable factors.",
    choice('shrinkage', 'exchangeable'),
  ),
  nf: about('The number of exchangeable factors. By default it is chosen from the data.', factorCount),
  scale: about("The prior of the exchangeable factors' common scale. Default: normal(0,1).", onePrior),
  factorNu: about(
    "Degrees of freedom of exchangeable factors' own variances. Default: equal variances.",
    positive,
  ),
  nfMin: about('The fewest factors. Default: 2.', factorCount),
  nfMax: about('The most factors. Default: the number of species.', factorBound),
  nu: about(
    'Degrees of freedom of the local shrinkage. Default: 3, or 8 for exchangeable factors.',
    oneOrList(positive),
  ),
  a1: about("Shape of the first factor's shrinkage. Default: 50.", oneOrList(positive)),
  b1: about("Rate of the first factor's shrinkage. Default: 1.", oneOrList(positive)),
  a2: about("Shape of each later factor's shrinkage. Default: 50.", oneOrList(positive)),
  b2: about("Rate of each later factor's shrinkage. Default: 1.", oneOrList(positive)),
} satisfies RulesFor<RandomLevelOptions>);

const selectionRule = options(
  {
    covGroup: about(
      'Columns of X, by name, by term or by position counted from 1.',
      oneOrList(either(text('a name'), natural)),
    ),
    spGroup: about("Each species' group, counted from 1. Default: a group for each.", bySpecies(natural)),
    q: about('The prior probability of inclusion of each group.', oneOrList(number({ min: 0, max: 1 }))),
  } satisfies RulesFor<SelectionOptions>,
  ['covGroup', 'q'],
);

export const CURVE_PRIOR = 'lognormal(0, 1.5)';

export const PRIOR_RULES = {
  V0: about(
    "The scale of V's inverse Wishart: a number, a diagonal, rows, or { intercept, slopes }. Default: 1.",
    covariance,
  ),
  f0: about('Its degrees of freedom. Default: the number of covariates + 1.', positive),
  mGamma: about('The mean of Gamma: a number, vec(Gamma), or a row per covariate. Default: 0.', numberArray),
  UGamma: about(
    'The covariance of vec(Gamma): a number, a diagonal, rows, or { intercept, slopes }. Default: 1.',
    covariance,
  ),
  aSigma: about('The shape of the gamma prior on 1/sigma.', bySpecies(positive)),
  bSigma: about('The rate of the gamma prior on 1/sigma.', bySpecies(positive)),
  rhopw: about('The grid of the phylogenetic signal: rows of [rho, weight].', grid),
  curveScale: about(
    `The prior of how far the community's curve bends, in each s(). Default: ${CURVE_PRIOR}.`,
    onePrior,
  ),
  deviationScale: about(
    `The prior of how far the species' curves bend away from it. Default: ${CURVE_PRIOR}.`,
    onePrior,
  ),
  nuRRR: about('nu of the reduced-rank weights. Default: 3.', positive),
  a1RRR: about('a1 of the reduced-rank weights. Default: 1.', positive),
  b1RRR: about('b1 of the reduced-rank weights. Default: 1.', positive),
  a2RRR: about('a2 of the reduced-rank weights. Default: 50.', positive),
  b2RRR: about('b2 of the reduced-rank weights. Default: 1.', positive),
  ...byParameter(PARAMETERS_BUT_SIGMA, '', ({ words, prior, extent }) =>
    about(`${words.prior} Default: ${prior}.`, extent ? onePrior : priorText),
  ),
  ...byParameter(POOLED_PARAMETERS, 'Scale', ({ pooled }) => about(pooled.help, onePrior)),
} satisfies RulesFor<HmscPriors>;

const priorsRule = options(PRIOR_RULES);

export const hmscRule = options(
  {
    Y: about('The responses: a row per site and a column per species.', table),
    species: speciesRule,
    XFormula: about('The fixed effects, as an R formula over XData. Default: ~ .', formula),
    XData: about("The sites' covariates: one table, or one for each species.", tableBySpecies),
    X: about('The design matrix itself, in place of XFormula and XData.', tableBySpecies),
    XScale: about('Whether to standardise X, or the centres and scales to do it by. Default: true.', scaling),
    XSelect: about(
      'Groups of covariates that the sampler switches on and off.',
      list(selectionRule, 'a list of { covGroup, spGroup, q }'),
    ),
    XRRRData: about('The covariates of reduced-rank regression.', table),
    XRRRFormula: about('An R formula over XRRRData. Default: ~ . - 1', formula),
    XRRR: about('The reduced-rank matrix itself, in place of XRRRFormula and XRRRData.', table),
    ncRRR: about('The rank of reduced-rank regression. Default: 2.', natural),
    XRRRScale: about('Whether to standardise XRRR, or by what. Default: true.', scaling),
    YScale: about(
      'Whether to standardise the normal species. With "priors", Beta, Omega and sigma keep the units of Y. Default: false.',
      either(flag, choice('priors'), statedScaling),
    ),
    Loff: about('An offset of the linear predictor: sites by species, or one column for all.', table),
    studyDesign: about("A row per site, and a column per level that names the site's unit.", table),
    ranLevels: about(
      'The random levels, keyed by their column of studyDesign.',
      named(levelRule, 'an object such as { plot: {} }'),
    ),
    ranLevelsUsed: about('The levels to use. Default: all.', oneOrList(text('a name'))),
    TrFormula: about('An R formula over TrData. Default: ~ .', formula),
    TrData: about('The traits: a row per species.', table),
    Tr: about('The trait matrix itself, in place of TrFormula and TrData.', table),
    TrScale: about('Whether to standardise the traits, or by what. Default: true.', scaling),
    phyloTree: about('A Newick or NEXUS tree, or a taxonomy table.', tree),
    C: about("The species' correlation matrix, in place of phyloTree.", table),
    distr: about(
      `${alternatives([...HMSC_FAMILIES.keys()]).replace('normal', 'normal (the default)')}.`,
      familyRule,
    ),
    ...CODING_RULES,
    Ntrials: about(
      'For binomial species: one number, one per site or species, a table of both, or a column of XData.',
      trialsRule,
    ),
    detection: detectionRule,
    truncateNumberOfFactors: about(
      'Whether a level has at most as many factors as there are species. Default: true.',
      flag,
    ),
    priors: about('Priors of all but the random levels.', priorsRule),
  } satisfies RulesFor<HmscOptions>,
  ['Y'],
);

/** `kind` names the front end that translated its own options into these, and so words the messages. */
export type Arguments = Checked<typeof hmscRule> & { readonly kind?: 'community' };
export type LevelArguments = Checked<typeof levelRule>;
export type SelectionArguments = Checked<typeof selectionRule>;
export type PriorArguments = Checked<typeof priorsRule>;

/** An option that would have no effect is a mistake. `reason` completes "… has no effect, because". */
export function refuseUnused<Given extends object>(
  given: Given,
  keys: readonly (keyof Given & string)[],
  reason: string,
  place = '',
): void {
  const key = keys.find((each) => given[each] !== undefined);
  if (key === undefined) return;
  throw new InputError(`${place && `${place}.`}${key} has no effect, because ${reason}. Leave it out.`);
}
