// The options of jsdm(), and the rules that check them.
import { byRegression } from '../../families';
import type { FamilyFormulas, FamilyTables } from '../../families/options';
import {
  about,
  anything,
  type Checked,
  either,
  flag,
  formula,
  list,
  number,
  options,
  text,
} from '../../options/rules';
import type { TableInput } from '../../table';
import { table } from '../inputs/rules';
import { speciesRule } from '../inputs/species-columns';
import { type TrialsInput, trialsRule } from '../inputs/trials';
import { type JsdmPrior, priorRule } from './prior';
import { type StructureOptions, structureRules } from './structure';

/** The options that fitting and simulation share. */
export interface SharedOptions extends StructureOptions, FamilyTables {
  /** Sites × covariates, used as given. Without covariates, each species has only an intercept. */
  readonly X?: TableInput;
  /** Whether X gains a leading column of ones, as it does by default unless it has one. */
  readonly speciesIntercept?: boolean;
  /** gllvm: the number of latent variables. */
  readonly D?: number;
  /** Binomial: the number of trials. */
  readonly Ntrials?: TrialsInput;
  /** siteIntercept `grouped`: each site's group. */
  readonly siteGroups?: ArrayLike<string | number>;
  readonly prior?: Partial<JsdmPrior>;
}

/** Data and options in one object, as `jsdmSimData()` gives them. Options given beside it come first. */
export interface JsdmDataList extends Partial<Omit<SharedOptions, 'prior'>> {
  readonly Y: TableInput;
  /** The numbers of sites, species and covariates. They are checked against Y and X. */
  readonly N?: number;
  readonly S?: number;
  readonly K?: number;
}

export interface JsdmOptions extends Partial<Omit<SharedOptions, 'Ntrials' | 'siteGroups'>>, FamilyFormulas {
  /** Sites × species. It may have gaps. */
  readonly Y?: TableInput;
  /** The columns of Y that are species, as in `hmsc()`. */
  readonly species?: string | readonly string[];
  /** In place of Y and X. */
  readonly datList?: JsdmDataList;
  /** Builds X from `data`. */
  readonly formula?: string;
  /** A row per site: the variables of the formulas. */
  readonly data?: TableInput;
  /** Binomial: the number of trials, or the name of a column of `data`. */
  readonly Ntrials?: TrialsInput | string;
  /**
   * siteIntercept `grouped`: each site's group, or the name of a column of `data`. New sites name theirs in that
   * column, or in one called `siteGroups`.
   */
  readonly siteGroups?: ArrayLike<string | number> | string;
  /** Sweeps per chain, half of them warm-up. Without it, a run goes on until it has converged. */
  readonly iter?: number;
  /** With false, the fit and its file hold no responses. It can then predict, but not be evaluated or extended. */
  readonly saveData?: boolean;
  /** With false, the fit gives no pointwise log-likelihood, WAIC or LOO. */
  readonly logLik?: boolean;
}

export const countRule = number({ whole: true, min: 1 });
export const labelsRule = list(either(text('a label'), number()), 'a list with a label for each site');

export const sharedRules = {
  ...structureRules,
  X: about('Sites × covariates, used as given.', table),
  speciesIntercept: about('Whether each species has an intercept.', flag),
  D: about('The number of latent variables of a gllvm.', countRule),
  Ntrials: about('The trials of the binomial family.', trialsRule),
  siteGroups: about("Each site's group.", either(labelsRule, text('the name of a column of data'))),
  ...byRegression('table', ({ subject }) => about(`The covariates of ${subject}.`, table)),
};

const Y = about('Sites × species.', table);
const datListRule = options(
  {
    ...sharedRules,
    Y,
    N: countRule,
    S: countRule,
    K: number({ whole: true, min: 0 }),
    // A simulation's record of how it came about.
    pars: anything,
    seed: anything,
  },
  ['Y'],
);

export const jsdmRule = options({
  Y,
  species: speciesRule,
  formula: about('Builds X from data.', formula),
  data: about('A row per site: the variables of the formulas.', table),
  ...sharedRules,
  ...byRegression('formula', (each) => about(`Builds ${each.table} from data.`, formula)),
  datList: about('Y, X and options in one object.', datListRule),
  prior: about("Distributions in Stan's notation.", priorRule),
  iter: about('Sweeps per chain, half of them warm-up.', number({ whole: true, min: 2 })),
  saveData: about('Whether the fit keeps the responses.', flag),
  logLik: about('Whether the fit gives the pointwise log-likelihood.', flag),
});

export type CheckedJsdm = Checked<typeof jsdmRule>;
export type CheckedDataList = Checked<typeof datListRule>;
