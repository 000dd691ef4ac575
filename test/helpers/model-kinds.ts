// Small models of every kind, on simulated data, for the tests of whatever must work on any fit.
import { community, gllvm, hmsc, loadFit, mglmm } from '../../src';
import { classicModel } from '../../src/api/classic';
import { asHmscData, asHmscParam, asHmscPrior } from '../../src/classic';
import { generator, times } from '../model/survey';

const random = generator(11);
const SITES = times(24, (i) => `s${i + 1}`);
export const SPECIES = ['alder', 'birch', '<b>&"', '__proto__'];

const environment = SITES.map((site, i) => ({
  site,
  depth: 5 + 2 * random.normal(),
  light: Math.exp(0.5 * random.normal()),
  habitat: ['bog', 'fen', 'heath'][i % 3],
  plot: `p${i % 6}`,
  trials: 4 + (i % 3),
}));
const columns = (...names) =>
  environment.map((row) => Object.fromEntries(['site', ...names].map((name) => [name, row[name]])));
const studyDesign = environment.map(({ site, plot }) => ({ site, sample: site, plot }));
const places = SITES.map((site) => ({ sample: site, x: 10 * random.uniform(), y: 10 * random.uniform() }));
const distances = (from) =>
  from.map((a) => ({
    sample: a.sample,
    ...Object.fromEntries(places.map((b) => [b.sample, Math.hypot(a.x - b.x, a.y - b.y)])),
  }));
const hidden = SITES.map(() => random.normal());

/** `respond` takes the linear predictor, the site and the species. */
function responses(respond, species = SPECIES) {
  const predictor = (i, j) => (j - 1.5) * 0.3 * (environment[i].depth - 5) + (j % 2 ? 0.7 : -0.5) * hidden[i];
  return SITES.map((site, i) =>
    Object.fromEntries([['site', site], ...species.map((name, j) => [name, respond(predictor(i, j), i, j)])]),
  );
}

function poisson(mean) {
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < mean; time -= Math.log(random.uniform())) count++;
  return count;
}

const measured = (L) => L + 0.5 * random.normal();
const present = (L) => Number(L + random.normal() > 0);
const counted = (L) => poisson(Math.exp(0.5 + 0.7 * L));
const [normal, binary, counts] = [measured, present, counted].map((respond) => responses(respond));
const mixed = responses((L, i, j) =>
  (i + 2 * j) % 7 === 0 || i === 3 ? null : [(x) => 50 + 10 * measured(x), present, counted, counted][j](L),
);
const successes = responses((L, i) => times(environment[i].trials, () => present(L)).reduce((a, b) => a + b));

const XData = columns('depth', 'light', 'habitat');
const base = { Y: binary, distr: 'probit', XData, XFormula: '~ depth + habitat' };
const two = { nfMin: 2, nfMax: 2 };
const withLevels = (ranLevels) => ({ studyDesign, ranLevels });
const moisture = times(6, (k) => ({ plot: `p${k}`, one: 1, wet: k / 3 - 1 }));
const bySpecies = SPECIES.map((_, j) =>
  environment.map(({ site, depth }, i) => ({ site, depth: depth + (j * (i % 4)) / 4 })),
);
const reduced = SITES.map((site) => ({
  site,
  u: 3 + random.normal(),
  v: random.normal(),
  w: 10 * random.uniform(),
}));
const Loff = responses((_, i, j) => 0.1 * j - 0.02 * i);
const exposed = responses((L, i) => poisson(environment[i].light * Math.exp(0.5 + 0.7 * L)));
const share = (L) => 1 / (1 + Math.exp(-measured(L)));
const covers = responses((L, i, j) => {
  if ((i + 2 * j) % 11 === 0) return null;
  const value = [share(L), Math.min(Math.max(1.5 * share(L) - 0.3, 0), 1), Math.round(3 * share(L))][j];
  return value ?? Math.round(share(L) * environment[i].trials);
});
const weights = responses(
  (L, i, j) => 1e3 * environment[i].light * (j < 2 || present(L)) * Math.exp(measured(L)),
);
const numeric = columns('depth', 'light');

const surveyed = environment.map((row, i) => ({ ...row, half: i % 2, x: places[i].x, y: places[i].y }));

const yearly = surveyed.map((row, i) => ({ ...row, year: 2020 + (i % 4) }));

const renamed = studyDesign.map(({ site, sample, plot }) => ({
  site,
  sample: `new-${sample}`,
  plot: `new-${plot}`,
}));
const moved = places.map(({ sample, x, y }) => ({ sample: `new-${sample}`, x: x + 0.3, y }));

/**
 * `own` predicts at the fit's sites as if they were new, and `fresh` with every unit new. `perSite` says that
 * some random effect has a unit for each site.
 */
function kind(name, build, own, fresh = {}, perSite = false) {
  return {
    name,
    build,
    own,
    perSite,
    fresh: { ...own, ...(own.studyDesign && { studyDesign: renamed }), ...fresh },
  };
}

function spatial(name, level, fresh = { coordinates: { sample: moved } }) {
  const build = () => hmsc({ ...base, ...withLevels({ sample: { ...two, ...level } }) });
  return kind(name, build, { XData, studyDesign }, fresh, true);
}

/** A classic model with a proper prior. `sigma0` makes it normal. */
export function classicOf(tables, sigma0 = undefined) {
  const data = asHmscData(tables);
  const size = data.X.columnNames.length;
  const means = times(size, () => 0);
  const sigma = means.map((_, i) => means.map((_mean, k) => Number(i === k)));
  const param = asHmscParam(data, { paramX: data.Y.columnNames.map(() => means), means, sigma });
  const prior = asHmscPrior(param, {
    means0: means,
    kappa0: 1,
    nu0: size + 2,
    Lambda0: sigma,
    sigma0,
    priorRandom: [0.5, 0.5],
  });
  return classicModel({ data, prior, likelihoodtype: sigma0 ? 'normal' : 'logit' });
}

export const MODEL_KINDS = [
  kind('no levels', () => hmsc({ ...base, XFormula: '~ poly(depth, 2) + log(light) * habitat' }), { XData }),
  kind(
    'traits and tree',
    () =>
      hmsc({
        ...base,
        ...withLevels({ sample: two, plot: {} }),
        TrData: SPECIES.map((species, j) => ({ species, mass: 2 + j * j })),
        phyloTree: `((alder:1,birch:1):1,('<b>&"':1,'__proto__':1):1);`,
      }),
    { XData, studyDesign },
    {},
    true,
  ),
  spatial('Full', { sData: places, sMethod: 'Full' }),
  spatial('NNGP', { sData: places, sMethod: 'NNGP', nNeighbours: 5 }),
  spatial('GPP', {
    sData: places,
    sMethod: 'GPP',
    sKnot: times(4, (k) => ({ x: 2.5 + 5 * (k % 2), y: 2.5 + 5 * (k >> 1) })),
  }),
  spatial('distMat', { distMat: distances(places) }, { distances: { sample: distances(moved) } }),
  kind(
    'xData',
    () => hmsc({ ...base, Y: normal, distr: 'normal', ...withLevels({ plot: { ...two, xData: moisture } }) }),
    { XData, studyDesign },
    { xData: { plot: moisture.map((row) => ({ ...row, plot: `new-${row.plot}` })) } },
  ),
  kind('selection', () => hmsc({ ...base, XFormula: '~ depth', XSelect: [{ covGroup: 'depth', q: 0.5 }] }), {
    XData,
  }),
  kind('reduced rank', () => hmsc({ ...base, XRRRData: reduced, ncRRR: 1 }), { XData, XRRRData: reduced }),
  kind('per-species X', () => hmsc({ ...base, XData: bySpecies, XFormula: '~ depth' }), { XData: bySpecies }),
  kind(
    'gaps and mixed families',
    () =>
      hmsc({
        ...base,
        ...withLevels({ plot: two }),
        Y: mixed,
        distr: ['normal', 'probit', 'poisson', 'lognormal poisson'],
        YScale: true,
      }),
    { XData, studyDesign },
  ),
  kind(
    'offsets',
    () =>
      hmsc({ ...base, Y: exposed, distr: 'neg_binomial', XFormula: '~ depth + offset(log(light))', Loff }),
    { XData, Loff },
  ),
  kind(
    'cover and classes',
    () =>
      hmsc({
        ...base,
        ...withLevels({ plot: two }),
        Y: covers,
        distr: ['beta', 'ordered_beta', 'ordinal', 'beta_binomial'],
        XData: columns('depth', 'habitat', 'trials'),
        Ntrials: 'trials',
      }),
    { XData: columns('depth', 'habitat', 'trials'), studyDesign },
  ),
  kind(
    'biomass',
    () =>
      hmsc({
        ...base,
        ...withLevels({ plot: two }),
        Y: weights,
        distr: ['gamma', 'lognormal', 'tweedie', 'tweedie'],
        XFormula: '~ depth + offset(log(light))',
        YScale: 'priors',
      }),
    { XData, studyDesign },
  ),
  kind(
    'hurdles',
    () =>
      hmsc({
        ...base,
        ...withLevels({ plot: two }),
        Y: weights,
        distr: ['gamma', 'hurdle_lognormal', 'hurdle_gamma', 'tweedie'],
        XFormula: '~ depth + offset(log(light))',
      }),
    { XData, studyDesign },
  ),
  kind(
    'one species',
    () => hmsc({ ...base, Y: responses(present, ['alder']), ...withLevels({ plot: {} }) }),
    { XData, studyDesign },
  ),
  kind('no covariates', () => hmsc({ Y: binary, distr: 'probit', ...withLevels({ plot: two }) }), {
    studyDesign,
  }),
  kind(
    'exchangeable and ranked ranges',
    () =>
      hmsc({
        ...base,
        ...withLevels({
          sample: {
            prior: 'exchangeable',
            nf: 3,
            sData: places,
            sKnot: places.slice(0, 5).map(({ x, y }) => ({ x, y })),
          },
          plot: { ...two, sData: moisture.map(({ plot, wet }) => ({ plot, wet })) },
        }),
      }),
    { XData, studyDesign },
    {
      coordinates: {
        sample: moved,
        plot: moisture.map(({ plot, wet }) => ({ plot: `new-${plot}`, wet: wet + 0.1 })),
      },
    },
    true,
  ),
  kind(
    'a formula',
    () =>
      community({
        Y: normal,
        data: surveyed,
        formula: '~ depth + (1 | habitat/half) + gp(x, y)',
        family: 'normal',
        residual: false,
      }),
    { XData: surveyed },
    { XData: surveyed.map((row) => ({ ...row, half: 3, x: row.x + 0.3 })) },
    true,
  ),
  kind(
    'curves, slopes and time',
    () =>
      community({
        Y: counts,
        data: yearly,
        formula: '~ s(depth, k = 5) + (0 + light | plot) + gp(x, y, time = year)',
        family: ['hurdle_neg_binomial', 'zi_neg_binomial', 'hurdle_poisson', 'poisson'],
        nf: 2,
        residual: false,
      }),
    { XData: yearly },
    { XData: yearly.map((row) => ({ ...row, plot: `new-${row.plot}`, year: 2024 })) },
    true,
  ),
  {
    ...kind(
      'a formula and residuals',
      () =>
        community({
          Y: exposed,
          data: surveyed,
          formula: '~ depth + offset(log(light)) + (1 | plot)',
          family: 'poisson',
        }),
      { XData: surveyed },
      {},
      true,
    ),
    // No table can name the units of the residual level.
    own: undefined,
  },
  kind(
    'gllvm',
    () =>
      gllvm({
        Y: counts,
        data: environment,
        formula: '~ scale(depth)',
        family: 'zi_neg_binomial',
        D: 2,
        siteIntercept: 'grouped',
        siteGroups: 'plot',
        ziParam: 'covariate',
        ziFormula: '~ light',
        shpParam: 'covariate',
        shpFormula: '~ light',
        prior: { LV: 'student_t(5, 0, 1)' },
      }),
    { XData: columns('depth', 'light'), studyDesign: environment.map(({ site, plot }) => ({ site, plot })) },
    { studyDesign: undefined },
    true,
  ),
  kind(
    'mglmm',
    () =>
      mglmm({
        Y: successes,
        X: numeric,
        family: 'binomial',
        Ntrials: environment.map(({ trials }) => trials),
        betaParam: 'cor',
      }),
    {
      XData: numeric,
      Ntrials: environment.map(({ trials }) => trials),
      studyDesign: SITES.map((site) => ({ site, unit: site })),
    },
    { studyDesign: undefined },
    true,
  ),
  kind(
    'classic',
    () => classicOf({ Y: binary, X: numeric, Random: environment.map(({ plot }) => plot) }),
    { XData: numeric, studyDesign: environment.map(({ site, plot }) => ({ site, Random: plot })) },
    { studyDesign: undefined },
  ),
];

const fits = new Map();

/** Saved and loaded, with the units' scores kept for every second draw. Each is sampled once per process. */
export function fitOfKind(name) {
  const sample = async () => {
    const model = MODEL_KINDS.find((each) => each.name === name).build();
    const fit = await model.sample({ chains: 2, warmup: 100, samples: 60, siteThin: 2, seed: 1 });
    return loadFit(await fit.toBytes());
  };
  if (!fits.has(name)) fits.set(name, sample());
  return fits.get(name);
}
