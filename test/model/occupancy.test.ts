import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { community, hmsc, loadFit, resume } from '../../src';
import { holdOut } from '../../src/analysis/holdout';
import { atOnce } from '../../src/work/turns';
import { constantFit, mean, near, sum } from '../analysis/support';
import { sympatry } from '../cli/program';
import { definitionOf } from '../helpers/contents';
import { freshFolder } from '../output/folder';
import { generator, rejects, times } from './survey';

const logistic = (x) => 1 / (1 + Math.exp(-x));
const random = generator(3);
const SPECIES = ['wren', 'robin', 'owl'];
const sites = times(400, (i) => ({ site: `s${i + 1}`, forest: random.normal() }));
const isThere = sites.map(({ forest }) =>
  SPECIES.map((_, j) => random.uniform() < logistic(0.5 * j - 0.3 + forest)),
);
// From one to six visits, in rounds, so that those of a site are far apart.
const made = times(6, (round) => sites.flatMap((_, i) => (round <= i % 6 ? [i] : []))).flat();
const visits = made.map((i, at) => ({ visit: `v${at + 1}`, site: sites[i].site, wind: 3 + random.normal() }));
const Y = visits.map(({ visit, wind }, at) => {
  const found = (j) => Number(isThere[made[at]][j] && random.uniform() < logistic(2.2 - 0.8 * wind));
  return { visit, ...Object.fromEntries(SPECIES.map((name, j) => [name, (at + j) % 11 ? found(j) : null])) };
});
const detection = { data: visits, site: 'site', formula: '~ wind' };
const options = { Y, data: sites, formula: '~ forest', family: 'occupancy', detection, residual: false };
const SHORT = { chains: 2, warmup: 150, samples: 150, seed: 1 };

describe('an occupancy model', () => {
  let fit;
  const path = freshFolder();
  before(async () => (fit = await loadFit(await (await community(options).sample(SHORT)).toBytes())));

  it('tells occupancy from detection', async () => {
    const means = (name) => fit.summary(name).column('mean');
    near(means('Beta'), [-0.3, 0.2, 0.7, 1, 1, 1], 0.5);
    near(means('BetaDetection').slice(3), [-0.8, -0.8, -0.8], 0.35); // three posterior sds
    const occupied = await fit.predict({ type: 'occupied' });
    near(mean(occupied.mean.flat()), mean(isThere.flat().map(Number)), 0.03);
    assert.deepEqual((await fit.predict({ type: 'occupancy' })).mean, (await fit.predict()).mean);
    near((await fit.predict({ data: sites })).mean, (await fit.predict()).mean, 1e-6);
    const calm = await fit.predict({ type: 'detection', data: [{ wind: 2 }] });
    near(
      calm.mean,
      times(3, () => logistic(0.6)),
      0.1,
    );
    const { species } = await fit.part('detection').gradient({ covariate: 'wind', values: [2] });
    near(
      species.map((band) => band.mean[0]),
      calm.mean,
      1e-6,
    );
  });

  it('has the likelihood of each history, and the chance of a species that was never found', async () => {
    const known = await constantFit(community(options), 2, {
      Beta: [
        [2, 3],
        [-1, 0, 1, 0.5, 1, -2],
      ],
      BetaDetection: [
        [2, 3],
        [1, 0, -1, -0.5, 0.25, 0.125],
      ],
    });
    const parts = sites.map(({ site, forest }) =>
      SPECIES.map((name, j) => {
        const own = [...visits.keys()].filter((at) => visits[at].site === site && Y[at][name] !== null);
        const history = own.reduce((product, at) => {
          const p = logistic([1, 0, -1][j] + [-0.5, 0.25, 0.125][j] * visits[at].wind);
          return product * (Y[at][name] ? p : 1 - p);
        }, 1);
        const psi = logistic([-1, 0, 1][j] + [0.5, 1, -2][j] * forest);
        return [psi * history, own.some((at) => Y[at][name]) ? 0 : 1 - psi];
      }),
    );
    const { draws } = await known.logLikelihood({ by: 'cell', maxDraws: 1 });
    near(
      draws.values,
      parts.flat().map((both) => Math.log(sum(both))),
      1e-9,
    );
    const { mean: occupied } = await known.predict({ type: 'occupied' });
    near(
      occupied,
      parts.flat().map(([there, absent]) => there / (there + absent)),
      1e-9,
    );
  });

  it("keeps a site's visits together in a fold", async () => {
    const { training, sites: held } = atOnce(holdOut(definitionOf(fit), [1, 5]));
    assert.deepEqual([...held.visits.siteOfVisit].sort(), [0, 0, 1, 1, 1, 1, 1, 1]);
    const kept = visits.filter(({ site }) => site !== 's2' && site !== 's6');
    assert.deepEqual(
      training.detection.visits,
      kept.map(({ visit }) => visit),
    );
    assert.deepEqual(
      Array.from(training.spec.detection.siteOfVisit, (i) => training.sites[i]),
      kept.map(({ site }) => site),
    );
    const { measures } = await fit.crossValidate({ folds: 2, chains: 1, warmup: 80, samples: 40 });
    assert.ok(mean(measures.find(({ name }) => name === 'AUC').values) > 0.68);
  });

  it('simulates what the visits would find, and reports on both parts', async () => {
    const { species } = await fit.predictiveChecks();
    assert.ok(species.every(({ pValue }) => pValue > 0.05 && pValue < 0.95));
    const { html, methods } = await fit.report();
    assert.match(html, /Effects of the covariates on occupancy[^]*Effects of the covariates on detection/);
    assert.match(methods, /detection ~ wind in 1,\d{3} visits/);
  });

  it('reads the same from one table, from shuffled ones and from numbered sites', () => {
    const { spec } = definitionOf(community(options));
    const one = visits.map(({ site, wind }, at) => ({
      ...Y[at],
      site,
      wind,
      forest: sites[made[at]].forest,
    }));
    const numbered = visits.map((row, at) => ({ ...row, site: made[at] + 1 }));
    for (const changes of [
      { Y: one, species: 'wren:owl', data: undefined, detection: { ...detection, data: one } },
      { data: sites.toReversed(), detection: { ...detection, data: visits.toReversed() } },
      { data: sites.map(({ forest }) => ({ forest })), detection: { ...detection, data: numbered } },
    ])
      assert.deepEqual(definitionOf(community({ ...options, ...changes })).spec, spec);
  });

  it("takes a site's covariate for detection, and leaves out the visits of a dropped site", () => {
    const data = sites.map((row, i) => (i === 5 ? { ...row, forest: null } : row));
    const given = {
      ...options,
      data,
      dropIncomplete: true,
      detection: { ...detection, formula: '~ forest' },
    };
    const { spec } = definitionOf(community(given));
    assert.equal(spec.detection.responses.rows, visits.length - 6);
    assert.deepEqual(definitionOf(community(given)).detection.covariates.columns, ['(Intercept)', 'forest']);
  });

  it('refuses what it cannot read, and says how to mend it', async () => {
    const refuses = (changes, message) => assert.throws(() => community({ ...options, ...changes }), message);
    const withVisit = (changes) => ({
      detection: { ...detection, data: visits.with(4, { ...visits[4], ...changes }) },
    });
    refuses({ detection: undefined }, /needs detection: \{ data, site, formula \}/);
    refuses({ family: 'probit' }, /detection is for the family "occupancy"/);
    refuses({ family: ['occupancy', 'probit', 'probit'] }, /Fit the two groups apart/);
    refuses({ Y: Y.with(4, { ...Y[4], owl: 3 }) }, /"v5".*"owl": the value is 3, but the occupancy family/);
    refuses({ detection: { ...detection, site: 'sites' } }, /no such column. Did you mean "site"/);
    refuses(withVisit({ site: null }), /"v5".*the visit has no site/);
    refuses(withVisit({ site: 'elsewhere' }), /elsewhere/);
    refuses(withVisit({ wind: null }), /v5.*wind/);
    refuses({ data: sites.map(({ forest }) => ({ forest })) }, /does not name its rows/);
    await rejects(fit.predict({ type: 'occupied', data: sites }), /is for the fitted sites/);
    await rejects(fit.part('detection').waic(), /needs the whole fit/);
    await rejects(fit.part('detection').toBytes(), /needs the whole fit/);
    await rejects(resume(fit.part('detection'), { samples: 200 }), /needs the whole fit/);
    assert.throws(() => fit.part('presence'), /no presence part/);
  });

  it('warns if no site was visited twice', () => {
    const once = {
      Y: Y.slice(0, 400),
      distr: 'occupancy',
      detection: { ...detection, data: visits.slice(0, 400) },
    };
    assert.match(hmsc(once).warnings.join(), /No site has more than one visit/);
  });

  it('is fitted and read from the command line', async () => {
    const write = (name, rows) => {
      writeFileSync(path(name), [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n'));
      return path(name);
    };
    const model = [
      '--y',
      write('y.csv', Y),
      '--data',
      write('sites.csv', sites),
      '--formula',
      '~ forest',
      '--no-residual',
    ];
    const ofVisits = [
      '--family',
      'occupancy',
      '--visits',
      write('visits.csv', visits),
      '--detection',
      '~ wind',
    ];
    const run = Object.entries(SHORT).flatMap(([name, value]) => [`--${name}`, value]);
    assert.equal((await sympatry('fit', ...model, ...ofVisits, ...run, '--out', path('a.fit'))).status, 0);
    const asked = ['predict', path('a.fit'), '--data', write('new.csv', [{ wind: 2 }]), '--format', 'json'];
    const printed = await sympatry(...asked, '--type', 'detection');
    const {
      mean: [expected],
    } = await fit.predict({ type: 'detection', data: [{ wind: 2 }] });
    near(
      SPECIES.map((name) => JSON.parse(printed.stdout)[0][name]),
      expected,
      1e-5,
    );
    assert.equal((await sympatry(...asked, '--part', 'detection')).stdout, printed.stdout);
  });
});
