// What each option of community() takes. The checks and the JSON Schema both come from here.
import { about, type Checked, either, flag, formula, named, options, type Rule } from '../../options/rules';
import {
  factorCount,
  familyRule,
  grid,
  onePrior,
  positive,
  PRIOR_RULES,
  type RulesFor,
} from '../hmsc/options';
import { CODING_RULES } from '../inputs/coding';
import { table, tables, tree } from '../inputs/rules';
import { speciesRule } from '../inputs/species-columns';
import { trialsRule } from '../inputs/trials';
import { detectionRule } from '../inputs/visits';
import type { CommunityOptions, CommunityPriors } from './types';

export type ByLevel<Value> = Value | Map<string, Value>;

function byLevel<Value>(item: Rule<Value>): Rule<ByLevel<Value>> {
  return either(item, named(item, 'an object keyed by level'));
}

const sharedPriors = Object.fromEntries(
  Object.entries(PRIOR_RULES).filter(([name]) => !name.endsWith('RRR')),
) as Omit<typeof PRIOR_RULES, `${string}RRR`>;

const priorsRule = options({
  ...sharedPriors,
  scale: about("The prior of a level's scale: one for all levels, or keyed by level.", byLevel(onePrior)),
  nu: about("The degrees of freedom of the species' own variances at a level.", byLevel(positive)),
  factorNu: about("The degrees of freedom of the factors' own variances at a level.", byLevel(positive)),
  alphapw: about('The grid of the range of gp(): rows of [range, weight].', byLevel(grid)),
  taupw: about('The grid of the range in time of gp(time =): rows of [range, weight].', byLevel(grid)),
} satisfies RulesFor<CommunityPriors>);

export const communityRule = options(
  {
    Y: about('The responses: a row per site and a column per species.', table),
    species: speciesRule,
    data: about("The formula's columns: a table of sites, or several that are joined by row names.", tables),
    formula: about('Such as ~ depth + habitat + (1 | region/plot) + gp(x, y).', formula),
    family: about(
      'One family for all species, or one for each: probit, poisson, normal and others.',
      familyRule,
    ),
    ...CODING_RULES,
    Ntrials: about(
      'For binomial species: one number, one per site or species, a table of both, or a column of data.',
      trialsRule,
    ),
    detection: detectionRule,
    traits: about('The traits: a row per species.', table),
    traitFormula: about('An R formula over traits. Default: ~ .', formula),
    tree: about('A Newick or NEXUS tree, or a taxonomy table.', tree),
    residual: about(
      'Whether a level with a unit per site holds the residual associations. Default: true.',
      flag,
    ),
    nf: about('The number of factors: one for all levels, or keyed by level.', byLevel(factorCount)),
    dropIncomplete: about(
      'Whether to leave out the sites that lack a value of the formula. Default: false.',
      flag,
    ),
    priors: about('Priors in place of the defaults.', priorsRule),
  } satisfies RulesFor<CommunityOptions>,
  ['Y', 'formula', 'family'],
);

export type CommunityArguments = Checked<typeof communityRule>;
