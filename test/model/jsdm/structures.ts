// Every combination of the options that decide which quantities a jsdm has.
const FORMS = ['constant', 'covariate'];

export const FAMILY_FORMS = [
  ...FORMS.map((shpParam) => ({ family: 'gaussian', shpParam })),
  { family: 'bernoulli' },
  { family: 'binomial' },
  { family: 'poisson' },
  ...FORMS.map((shpParam) => ({ family: 'neg_binomial', shpParam })),
  ...FORMS.map((ziParam) => ({ family: 'zi_poisson', ziParam })),
  ...FORMS.flatMap((ziParam) => FORMS.map((shpParam) => ({ family: 'zi_neg_binomial', ziParam, shpParam }))),
];

export function combinations(choices) {
  return Object.entries(choices).reduce(
    (partial, [key, values]) => partial.flatMap((each) => values.map((value) => ({ ...each, [key]: value }))),
    [{}],
  );
}

export const STRUCTURES = FAMILY_FORMS.flatMap((form) =>
  combinations({
    method: ['gllvm', 'mglmm'],
    siteIntercept: ['none', 'grouped', 'ungrouped'],
    betaParam: ['unstruct', 'cor'],
  }).map((rest) => ({ ...form, ...rest })),
);

/** Options of jsdmSimData() that suit the structure. */
export function simulationOf(structure, N = 12) {
  return {
    N,
    S: 3,
    K: 2,
    seed: 1,
    ...structure,
    ...(structure.method === 'gllvm' && { D: 2 }),
    ...(structure.family === 'binomial' && { Ntrials: 5 }),
    ...(structure.siteIntercept === 'grouped' && {
      siteGroups: Array.from({ length: N }, (_, i) => `g${i % 4}`),
    }),
  };
}
