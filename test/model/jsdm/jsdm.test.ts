import assert from 'node:assert/strict';
import { gllvm, jsdm, mglmm } from '../../../src/api/front-ends';
import { jsdmPrior } from '../../../src/model/jsdm/prior';
import { definitionOf } from '../../helpers/contents';
import { COLUMNS, DEPTH, keyed, list, refuses, SITES, XData, Y } from '../survey';

const BASE = { Y, method: 'gllvm', D: 2, family: 'bernoulli' };
const ONES = [1, 1, 1, 1, 1, 1];
const build = (options) => definitionOf(jsdm({ ...BASE, ...options }));
const fails = (options, ...patterns) => refuses(() => build(options), ...patterns);
const designOf = ({ covariates, spec }) => [covariates.columns, list(spec.fixed.designs[0].values)];

describe('jsdm', () => {
  describe('covariates', () => {
    const expected = [
      ['(Intercept)', 'depth'],
      [...ONES, ...DEPTH],
    ];

    it('are the same from a matrix, a formula or datList, and are not scaled', () => {
      assert.deepEqual(designOf(build({ X: { depth: DEPTH } })), expected);
      assert.deepEqual(designOf(build({ formula: '~ depth', data: XData })), expected);
      assert.deepEqual(
        designOf(build({ Y: undefined, datList: { Y, X: { depth: DEPTH }, N: 6, S: 3, K: 1 } })),
        expected,
      );
    });

    it('are matched to Y by row name', () => {
      const X = keyed('X', SITES.toReversed(), { depth: DEPTH.toReversed() });
      assert.deepEqual(designOf(build({ X })), expected);
    });

    it('gain no second intercept', () => {
      assert.deepEqual(designOf(build({ X: DEPTH.map((depth) => [1, depth]) }))[1], expected[1]);
    });

    it('lose the intercept without speciesIntercept', () => {
      const bare = [['depth'], DEPTH];
      assert.deepEqual(designOf(build({ X: { depth: DEPTH }, speciesIntercept: false })), bare);
      assert.deepEqual(designOf(build({ formula: '~ depth', data: XData, speciesIntercept: false })), bare);
      assert.deepEqual(designOf(build({ formula: '~ depth - 1', data: XData })), bare);
      fails({ formula: '~ depth - 1', data: XData, speciesIntercept: true }, /formula removes the intercept/);
    });

    it('may be absent', () => {
      assert.deepEqual(designOf(build({})), [['(Intercept)'], ONES]);
      assert.deepEqual(designOf(build({ formula: '~ 1' })), [['(Intercept)'], ONES]);
      assert.deepEqual(designOf(build({ speciesIntercept: false })), [[], []]);
      fails({ speciesIntercept: false, betaParam: 'cor' }, /betaParam/);
    });

    it('warn of a table that goes unused', () => {
      assert.match(build({ data: XData }).warnings.join(), /data is given without formula/);
      assert.match(
        build({ X: { other: DEPTH }, formula: '~ depth', data: XData }).warnings.join(),
        /X is ignored/,
      );
    });

    it('give the offset of a formula to every species', () => {
      const { offset } = build({ formula: '~ offset(depth)', data: XData }).spec;
      assert.deepEqual(list(offset.values), [...DEPTH, ...DEPTH, ...DEPTH]);
    });
  });

  describe('family', () => {
    it('is matched exactly, by prefix or by pattern', () => {
      const matches = {
        poisson: 'poisson',
        neg_binomial: 'neg_binomial',
        gaus: 'gaussian',
        be: 'bernoulli',
        'zi.*bin': 'zi_neg_binomial',
        _poi: 'zi_poisson',
      };
      for (const [given, family] of Object.entries(matches))
        assert.equal(build({ family: given }).jsdm.family, family);
    });

    it('must match exactly one', () => {
      fails({ family: 'zi' }, /several families \(zi_poisson, zi_neg_binomial\)/);
      for (const family of ['probit', '(']) fails({ family }, /matches no family. Give one of gaussian/);
      fails({ family: undefined }, /family is missing/);
    });

    it('takes Ntrials as one number, a list or a column', () => {
      const trialsOf = (Ntrials) => list(build({ family: 'binomial', data: XData, Ntrials }).spec.trials);
      assert.deepEqual([trialsOf(1), trialsOf(DEPTH), trialsOf('depth')], [ONES, DEPTH, DEPTH]);
      fails({ family: 'binomial' }, /give Ntrials/);
      fails({ family: 'binomial', Ntrials: [1, 2] }, /2 entries for 6 sites/);
    });

    it('checks Y, which may have gaps', () => {
      const withFirst = (value) => ({ ...COLUMNS, a: [value, ...COLUMNS.a.slice(1)] });
      assert.ok(Number.isNaN(build({ Y: withFirst(null) }).spec.responses.values[0]));
      fails({ Y: withFirst(2) }, /row 1, column "a".*bernoulli/);
      fails({ Y: withFirst(4), family: 'binomial', Ntrials: 3 }, /only 3 trials/);
    });

    for (const [prefix, design, covariates] of [
      ['zi', 'zeroInflationDesign', 'zeroInflationCovariates'],
      ['shp', 'dispersionDesign', 'dispersionCovariates'],
    ]) {
      it(`builds ${prefix}X with one intercept`, () => {
        const options = { family: 'zi_neg_binomial', [`${prefix}Param`]: 'covariate' };
        for (const source of [
          { [`${prefix}X`]: { depth: DEPTH } },
          { [`${prefix}X`]: { '(Intercept)': ONES, depth: DEPTH } },
          { [`${prefix}Formula`]: '~ depth', data: XData },
        ]) {
          const definition = build({ ...options, ...source });
          assert.deepEqual(list(definition.spec[design].values), [...ONES, ...DEPTH]);
          assert.deepEqual(definition[covariates].columns, ['(Intercept)', 'depth']);
        }
        fails(options, new RegExp(`give ${prefix}X`));
        fails({ ...options, [`${prefix}Formula`]: '~ 0 + depth', data: XData }, /removes the intercept/);
      });
    }
  });

  it('groups the site intercepts by a list or a column, or not at all', () => {
    const groupsOf = (options) => list(build(options).spec.siteIntercept.groupOfSite);
    assert.deepEqual(groupsOf({ siteIntercept: 'ungrouped' }), [0, 1, 2, 3, 4, 5]);
    assert.deepEqual(
      groupsOf({ siteIntercept: 'grouped', siteGroups: [7, 7, 2, 2, 7, 9] }),
      [0, 0, 1, 1, 0, 2],
    );
    assert.deepEqual(
      groupsOf({ siteIntercept: 'grouped', siteGroups: 'soil', data: XData }),
      [0, 1, 0, 1, 1, 0],
    );
    fails({ siteIntercept: 'grouped' }, /give siteGroups/);
    fails({ siteIntercept: 'grouped', siteGroups: ['a'] }, /siteGroups has 1 entry for 6 sites/);
  });

  it('has a function for each method', () => {
    assert.equal(definitionOf(gllvm({ Y, D: 1, family: 'poisson' })).spec.levels[0].loadings.factors, 1);
    assert.equal(definitionOf(mglmm({ Y, family: 'poisson' })).spec.levels[0].loadings.kind, 'cholesky');
    refuses(() => mglmm({ Y, family: 'poisson', method: 'gllvm' }), /this function is for "mglmm"/);
    fails({ D: undefined }, /D is missing/);
    fails({ D: 4 }, /at most the number of species, 3/);
  });

  it('refuses an option that could have no effect', () => {
    fails({ method: 'mglmm' }, /^D has no effect/);
    const idle = {
      Ntrials: 2,
      siteGroups: ONES,
      ziParam: 'covariate',
      ziX: DEPTH,
      shpParam: 'covariate',
      shpFormula: '~ 1',
    };
    for (const [name, value] of Object.entries(idle))
      fails({ [name]: value }, new RegExp(`^${name} has no effect`));
    fails({ site_intercept: 'none' }, /siteIntercept/);
  });

  it('puts its own options before those of datList, and checks the sizes there', () => {
    const datList = {
      Y,
      method: 'gllvm',
      D: 2,
      family: 'zi_poisson',
      ziParam: 'covariate',
      ziX: DEPTH,
      siteIntercept: 'ungrouped',
    };
    const { jsdm: structure, spec } = definitionOf(mglmm({ datList, family: 'poisson' }));
    assert.deepEqual(
      [structure.method, structure.siteIntercept, spec.zeroInflationDesign],
      ['mglmm', 'ungrouped', undefined],
    );
    refuses(
      () => jsdm({ datList: { ...datList, N: 7 } }),
      /datList.N is 7, but the number of rows of Y is 6/,
    );
    refuses(() => jsdm({ datList, Y }), /Y cannot be given beside datList/);
  });

  describe('priors', () => {
    const entries = Object.keys(jsdmPrior());
    const structures = [
      { family: 'gaussian', siteIntercept: 'ungrouped', betaParam: 'cor' },
      { family: 'zi_neg_binomial', method: 'mglmm', D: undefined },
      { family: 'zi_neg_binomial', ziParam: 'covariate', ziX: DEPTH, shpParam: 'covariate', shpX: DEPTH },
    ];

    it('each reach their own place in the spec', () => {
      const mark = (entry) => 2 + entries.indexOf(entry);
      const prior = Object.fromEntries(
        entries.map((entry) => [
          entry,
          `${entry.startsWith('cor_') ? 'lkj_corr' : 'exponential'}(${mark(entry)})`,
        ]),
      );
      const [first, second, third] = structures.map((structure) => build({ ...structure, prior }).spec);
      const found = {
        sigmas_preds: first.fixed.prior.scales,
        z_preds: first.fixed.prior.z,
        cor_preds: first.fixed.prior.concentration,
        betas: second.fixed.prior.prior,
        a: first.siteIntercept.effects,
        a_bar: first.siteIntercept.mean,
        sigma_a: first.siteIntercept.scale,
        sigmas_species: second.levels[0].loadings.scales,
        z_species: second.levels[0].scores,
        cor_species_chol: second.levels[0].loadings.concentration,
        LV: first.levels[0].scores,
        L: first.levels[0].loadings.entries,
        sigma_L: first.levels[0].loadings.scale,
        sigma: first.species[2].dispersion.prior,
        kappa: second.species[2].dispersion.prior,
        zi: second.species[2].zeroInflation.prior,
        zi_betas: third.species[2].zeroInflation.prior,
        shp_betas: third.species[2].dispersion.prior,
      };
      for (const [entry, value] of Object.entries(found))
        assert.equal(value.parameters?.[0] ?? value, mark(entry), entry);
    });

    it('warn when their quantity is not in the model', () => {
      assert.deepEqual(build({ prior: jsdmPrior() }).warnings, []);
      assert.match(build({ prior: { kappa: 'gamma(2,1)' } }).warnings.join(), /prior.kappa has no effect/);
    });

    it('that only Stan has are refused', () => {
      fails(
        { prior: jsdmPrior({ betas: 'skew_normal(0,1,2)' }) },
        /prior.betas .* not a distribution that Sympatry can sample/,
      );
    });
  });
});
