// One record for each family. Its density is in the file of cpp/families that has the same `core` name.
import { KAPPA, type Parameter, SIGMA, ZI } from './parameters';

export type ResponseKind = 'continuous' | 'binary' | 'successes' | 'count';

export interface StanFamily {
  readonly cellType: string;
  readonly density: string;
  /** Variables that hold a value for each observed cell. */
  readonly inputs: readonly string[];
  /** For a family that Stan lacks: its functions, and the log density of cell m given that of `density`. */
  readonly functions?: readonly string[];
  readonly around?: (logDensity: string) => string;
}

export interface FamilyRecord {
  readonly core: string;
  /** Tells apart two records with one `core`. */
  readonly usesTrials?: boolean;
  /** Its names in hmsc() and community(). */
  readonly hmsc: readonly string[];
  /** Its name in jsdm(), which also writes it in Stan. */
  readonly jsdm?: { readonly name: string; readonly stan: StanFamily };
  readonly response: ResponseKind;
  /** In the order of the core's list. */
  readonly parameters: readonly Parameter[];
  /** Where Hmsc has other defaults for its sigma: the value if fixed, and else its aSigma and bSigma. */
  readonly sigma?: { readonly fixed: number; readonly prior: readonly [number, number] };
  /** For the methods paragraph, which says "Responses were …". */
  readonly words: string;
  readonly wordsIfFixed?: string;
  /** The family to suggest where counts vary more than this one allows. */
  readonly ifOverdispersed?: string;
}

const COUNT = 'int<lower=0>';
const STAN_POISSON = { cellType: COUNT, density: 'poisson_log', inputs: ['mu'] };
const STAN_NEG_BINOMIAL = { cellType: COUNT, density: 'neg_binomial_2_log', inputs: ['mu', 'dispersion'] };
const STAN_EXTRA_ZEROS = {
  functions: [
    '// The log probability of y, given that of the count family and the log odds of an extra zero.',
    'real zero_inflated(int y, real count_log_p, real log_odds) {',
    '  real counted = log1m_inv_logit(log_odds) + count_log_p;',
    '  return y == 0 ? log_sum_exp(log_inv_logit(log_odds), counted) : counted;',
    '}',
  ],
  around: (counted: string) => `zero_inflated(y[m], ${counted}, zi_log_odds[m])`,
};

export const RECORDS = [
  {
    core: 'normal',
    hmsc: ['normal'],
    response: 'continuous',
    parameters: [SIGMA],
    words: 'normal',
  },
  {
    core: 'probit',
    hmsc: ['probit'],
    response: 'binary',
    parameters: [SIGMA],
    words: 'Bernoulli with a probit link',
  },
  {
    core: 'lognormal_poisson',
    // Hmsc's Poisson is this family with sigma fixed.
    hmsc: ['poisson', 'lognormal poisson'],
    response: 'count',
    parameters: [SIGMA],
    sigma: { fixed: 0.01, prior: [0.5, 0.0001] },
    words: 'lognormal Poisson with a log link',
    wordsIfFixed: 'Poisson with a log link and lognormal noise of fixed variance',
    ifOverdispersed: 'neg_binomial',
  },
  {
    core: 'gaussian',
    hmsc: [],
    jsdm: { name: 'gaussian', stan: { cellType: 'real', density: 'normal', inputs: ['mu', 'dispersion'] } },
    response: 'continuous',
    parameters: [SIGMA],
    words: 'normal',
  },
  {
    core: 'binomial',
    usesTrials: false,
    hmsc: ['bernoulli'],
    jsdm: {
      name: 'bernoulli',
      stan: { cellType: 'int<lower=0, upper=1>', density: 'bernoulli_logit', inputs: ['mu'] },
    },
    response: 'binary',
    parameters: [],
    words: 'Bernoulli with a logit link',
  },
  {
    core: 'binomial',
    usesTrials: true,
    hmsc: ['binomial'],
    jsdm: {
      name: 'binomial',
      stan: { cellType: COUNT, density: 'binomial_logit', inputs: ['trials', 'mu'] },
    },
    response: 'successes',
    parameters: [],
    words: 'binomial with a logit link',
  },
  {
    core: 'poisson',
    hmsc: ['exact poisson'],
    jsdm: { name: 'poisson', stan: STAN_POISSON },
    response: 'count',
    parameters: [],
    words: 'Poisson with a log link',
    ifOverdispersed: 'neg_binomial',
  },
  {
    core: 'neg_binomial',
    hmsc: ['neg_binomial'],
    jsdm: { name: 'neg_binomial', stan: STAN_NEG_BINOMIAL },
    response: 'count',
    parameters: [KAPPA],
    words: 'negative binomial with a log link',
  },
  {
    core: 'zi_poisson',
    hmsc: ['zi_poisson'],
    jsdm: { name: 'zi_poisson', stan: { ...STAN_POISSON, ...STAN_EXTRA_ZEROS } },
    response: 'count',
    parameters: [ZI],
    words: 'zero-inflated Poisson with a log link',
    ifOverdispersed: 'zi_neg_binomial',
  },
  {
    core: 'zi_neg_binomial',
    hmsc: ['zi_neg_binomial'],
    jsdm: { name: 'zi_neg_binomial', stan: { ...STAN_NEG_BINOMIAL, ...STAN_EXTRA_ZEROS } },
    response: 'count',
    parameters: [KAPPA, ZI],
    words: 'zero-inflated negative binomial with a log link',
  },
] as const satisfies readonly FamilyRecord[];

type Listed = (typeof RECORDS)[number];

/** A record whose names have their exact types. */
export interface Family extends FamilyRecord {
  readonly core: FamilyName;
  readonly parameters: readonly FamilyParameter[];
}
export type FamilyName = Listed['core'];
export type JsdmFamily = Extract<Listed, { jsdm: object }>['jsdm']['name'];
export type FamilyParameter = Parameter & Listed['parameters'][number];
