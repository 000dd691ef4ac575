// What a prediction makes of the tables of new sites, and what it says of them.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { community, gllvm, hmsc, readTable } from '../../src';
import { madeUpFit, smallModel } from '../fit/made-up';
import { definitionOf } from '../helpers/contents';
import { classicOf } from '../helpers/model-kinds';
import { DEPTH, keyed, PLOTS, rejects, SITES, times, XData, Y } from '../model/survey';
import { freshFolder } from '../output/folder';
import { constantFit, drawsAt, mean, near, sd } from './support';

const SCORES = [10, 20, 30];
const ONE = { nfMin: 1, nfMax: 1 };
const first = ({ mean: rows }) => rows.map(([value]) => Math.round(value));
const counts = ({ units }) => units.map(({ known, kriged, new: unseen }) => [known, kriged, unseen]);
const linear = (fit, options) => fit.predict({ type: 'linear', ...options });

/** The first species' predictor is its unit's score: 10, 20 or 30 at fitted units, and about 0 at new ones. */
const fitOf = (model, scores = SCORES, range = 0) =>
  constantFit(model, 400, {
    Beta: [[2, 3], times(6, () => 0)],
    'Lambda.0': [
      [1, definitionOf(model).levels[0].covariates?.length ?? 1, 3],
      [1, 1, 0],
    ],
    'Eta.0': [[1, scores.length], scores],
    'alpha.0': [[1], [range]],
  });
const plotFit = (level = {}, range = 0) => fitOf(smallModel({}, { ...ONE, ...level }), SCORES, range);

describe('the units of new sites', () => {
  const at = freshFolder();

  it('are found in either table, in its row names, and under another letter case', async () => {
    const fit = await plotFit();
    const depth = [2, 2, 2];
    const plot = ['r', 'z', 'p'];
    for (const tables of [
      { XData: { plot, depth } },
      { XData: { depth, Plot: plot } },
      { XData: { depth }, studyDesign: { PLOT: plot } },
    ]) {
      const prediction = await linear(fit, tables);
      assert.deepEqual(
        [first(prediction), counts(prediction), prediction.warnings],
        [[30, 0, 10], [[2, 0, 1]], []],
      );
      assert.match(prediction.notes[0], /"plot": 2 known units, and 1 new \("z"\)/);
    }
  });

  it('may stand first in a table with only a few repeats, in a file too', async () => {
    const fit = await plotFit();
    writeFileSync(at('sites.csv'), 'plot,depth\np,2\nq,2\nr,2\nq,2\n');
    await fit.predictFile({ XData: at('sites.csv'), type: 'linear', format: 'json', out: at('out') });
    const streamed = JSON.parse(readFileSync(at('out'), 'utf8')).map(({ a }) => a);
    const held = first(await linear(fit, { XData: { plot: [...'pqrq'], depth: [2, 2, 2, 2] } }));
    for (const values of [streamed, held]) assert.deepEqual(values, [10, 20, 30, 20]);
    await rejects(fit.predict({ XData: { site: [...'pqrq'], depth: [2, 2, 2, 2] } }), /already used/);
  });

  it('are all new, with a warning, where they stand under another heading', async () => {
    const fit = await plotFit();
    for (const [tables, words] of [
      [{ XData: { depth: [2, 2] }, studyDesign: { plots: ['p', 'p'] } }, /"plots".*Did you mean "plot"/],
      [{ XData: { depth: [2, 2], plot_id: [1, 1] } }, /"plot_id" seems to name units of "plot"/],
      [{ XData: { depth: [2, 2], reef: ['p', 'p'] } }, /"reef" seems/],
      [{ XData: keyed('XData', ['p', 'q'], { depth: [2, 2] }) }, /row names seem/],
    ]) {
      const prediction = await linear(fit, tables);
      assert.deepEqual(first(prediction), [0, 0]);
      assert.match(prediction.warnings.join(), words);
    }
  });

  it('are read from both columns of a nested level, and a slip is pointed out', async () => {
    const studyDesign = { reef: times(6, (i) => (i < 4 ? 'Naples' : 'Mohawk')), line: [1, 1, 2, 2, 1, 1] };
    const fit = await fitOf(smallModel({ studyDesign, ranLevels: { 'reef:line': ONE } }));
    const prediction = await linear(fit, {
      XData: { depth: [2, 2, 2, 2], line: [1, 2, 2, 1], reef: ['Mohawk', 'Mohawk', 'Naples', 'Napels'] },
    });
    assert.deepEqual(first(prediction), [30, 0, 20, 0]);
    assert.equal(prediction.warnings.length, 1);
    assert.match(prediction.warnings[0], /1 site \("Napels:1" for "Naples:1"\)/);
  });

  it("are a jsdm's own sites under their names, but under their numbers only with their covariates", async () => {
    const fitWith = (sites) => {
      const data = { site: sites, depth: DEPTH };
      const model = gllvm({
        Y: { site: sites, ...Object.fromEntries([...'abc'].map((name) => [name, Y.numbers(name)])) },
        data,
        formula: '~ depth',
        family: 'bernoulli',
        D: 1,
        siteIntercept: 'ungrouped',
      });
      return constantFit(model, 400, {
        Beta: [[2, 3], times(6, () => 0)],
        'Lambda.0': [
          [1, 1, 3],
          [1, 0, 0],
        ],
        'Eta.0': [[1, 6], times(6, (i) => 10 * (i + 1))],
        'sigma_L.0': [[], [1]],
        a: [[6], times(6, (i) => i + 1)],
        a_bar: [[], [0]],
        sigma_a: [[], [1]],
      });
    };
    const named = await linear(await fitWith(SITES), { XData: { site: ['s2', 'n'], depth: [5, 5] } });
    assert.deepEqual([first(named), named.warnings], [[22, 0], []]);
    const numbered = await linear(await fitWith([1, 2, 3, 4, 5, 6]), {
      XData: { site: [2, 3], depth: [2, 5] },
    });
    assert.deepEqual(first(numbered), [22, 0]);
    assert.match(numbered.warnings[0], /1 site \("3"\) the number is that of a fitted site/);
  });

  it('are counted for the classic effect and for community(), whose residual level is always new', async () => {
    const run = { seed: 1, chains: 1, warmup: 2, samples: 2 };
    const old = await classicOf({ Y, X: { depth: DEPTH }, Random: [...'ppqqrr'] }).sample(run);
    assert.deepEqual(counts(await old.predict({ XData: { Random: ['q', 'z'], depth: [2, 2] } })), [
      [1, 0, 1],
    ]);
    const data = { site: SITES, plot: [...'ppqqrr'], year: [1, 2, 3, 1, 2, 3] };
    const fit = await community({ Y, data, formula: '~ (1 | plot) + gp(year)', family: 'probit' }).sample(
      run,
    );
    const prediction = await fit.predict({
      data: { site: ['s1', 's2', 'n'], plot: [...'pzz'], year: [3, 4, null] },
    });
    assert.deepEqual(counts(prediction), [
      [1, 0, 1],
      [1, 1, 0],
      [0, 0, 2],
    ]);
    assert.deepEqual(prediction.warnings, [
      '"year" is missing at 1 site ("n"), so the prediction there is missing too.',
    ]);
  });
});

describe('the places of new sites', () => {
  // With a short range, a new unit at a fitted one's place has its score, and any other about 0.
  const spatialFit = (sData = PLOTS, more = {}) => plotFit({ sData, ...more }, 0.01);

  it('are kriged if they are far from the fitted unit of their name, and warned of if they differ at all', async () => {
    const prediction = await linear(await spatialFit(), {
      XData: { depth: [2, 2, 2], x: [3, 0.1, 1], y: [4, 0, 2], plot: ['p', 'p', 'q'] },
    });
    assert.deepEqual([first(prediction), counts(prediction)], [[30, 10, 20], [[2, 1, 0]]]);
    assert.match(prediction.warnings[0], /1 site \("p"\).*kriged as a new one/);
    assert.match(prediction.warnings[1], /1 site \("p"\).*other coordinates.*keeps those of the fit/);
  });

  it("are each site's own where those of a new unit disagree", async () => {
    const prediction = await linear(await spatialFit(), {
      XData: { depth: [2, 2], x: [3, 1], y: [4, 2], plot: ['z', 'z'] },
    });
    assert.deepEqual(first(prediction), [30, 20]);
    assert.match(prediction.warnings[0], /"z".*other coordinates than at an earlier site/);
  });

  it('have their axes matched by meaning, and only with a warning by position', async () => {
    const fit = await spatialFit(keyed('sData', [...'pqr'], { lat: [50, 51, 52], lon: [8, 9, 7] }), {
      longlat: true,
    });
    const at = (plot) => linear(fit, { XData: { depth: [2] }, coordinates: { plot } });
    for (const plot of [
      { Latitude: [52], Longitude: [7] },
      { y: [52], x: [7] },
      { site_lon: [7], lat: [52] },
    ]) {
      const prediction = await at(plot);
      assert.deepEqual([first(prediction), prediction.warnings], [[30], []]);
    }
    assert.deepEqual(
      first(await linear(fit, { XData: { depth: [2], Latitude: [52], Longitude: [7] } })),
      [30],
    );
    const swapped = await at({ u: [52], v: [7] });
    assert.match(swapped.warnings[0], /took "u" for "lon", "v" for "lat"/);
    assert.match(swapped.warnings[1], /far outside the fitted ones/);
  });

  it('are warned of if no site needs any of them', async () => {
    const tables = {
      XData: { depth: [2], plot: ['p'] },
      coordinates: { plot: { plot: ['z'], x: [1], y: [1] } },
    };
    assert.match(
      (await linear(await spatialFit(), tables)).warnings.join(),
      /^coordinates.plot changed nothing/,
    );
  });

  it('may be dates', async () => {
    const fit = await spatialFit({ plot: [...'pqr'], when: ['2020-12-28', '2021-01-04', '2021-03-01'] });
    const when = ['2021-03-01', '2021-01-04'];
    assert.deepEqual(first(await linear(fit, { XData: { when, depth: [2, 2] } })), [30, 20]);
    const tables = {
      XData: { depth: [2, 2], plot: ['y', 'z'] },
      coordinates: { plot: { when, plot: ['z', 'y'] } },
    };
    assert.deepEqual(first(await linear(fit, tables)), [20, 30]);
  });

  it("do not change a fitted unit's xData in silence", async () => {
    const fit = await plotFit({ xData: keyed('xData', [...'pqr'], { wet: [1, 2, 3] }) });
    const prediction = await linear(fit, { XData: { depth: [2, 2], wet: [2, 5], plot: ['q', 'r'] } });
    assert.deepEqual(first(prediction), [40, 90]);
    assert.match(prediction.warnings.join(), /1 site \("r"\).*other xData/);
  });
});

describe('a unit without observations', () => {
  const sData = keyed('sData', [...'pqrz'], { t: [0, 50, 100, 101] });

  for (const level of [
    { sData },
    { sData, nNeighbours: 1 },
    {
      distMat: [
        ['plot', ...'pqrz'],
        ...[0, 50, 100, 101].map((a, k, all) => ['pqrz'[k], ...all.map((b) => Math.abs(a - b))]),
      ],
    },
  ]) {
    it(`is kriged from the others, with ${Object.keys(level).at(-1)}`, async () => {
      const fit = await fitOf(smallModel({}, { ...ONE, ...level }), [...SCORES, -99], 2);
      const prediction = await linear(fit, { XData: { depth: [2], plot: ['z'] }, draws: true });
      const draws = drawsAt(prediction, 0, 0);
      assert.deepEqual(counts(prediction), [[0, 1, 0]]);
      near([mean(draws), sd(draws)], [30 * Math.exp(-0.5), Math.sqrt(1 - Math.exp(-1))], 0.15);
    });
  }

  it('follows Yc, which is said to change nothing at the other sites', async () => {
    const column = [1, 2, 3, 4, null, null];
    const studyDesign = { plot: [...'ppqqrr'] };
    const model = hmsc({ Y: { a: column, b: column }, studyDesign, ranLevels: { plot: ONE } });
    const fit = await constantFit(model, 400, {
      Beta: [
        [1, 2],
        [0, 0],
      ],
      dispersion: [[2], [1, 1]],
      'Lambda.0': [
        [1, 1, 2],
        [1, 1],
      ],
      'Eta.0': [[1, 3], SCORES],
    });
    const prediction = await fit.predict({ Yc: { a: [0, null, null, null, 3, 3] } });
    near(
      prediction.mean.map((row) => row[1]),
      [10, 10, 20, 20, 2, 2],
      0.1,
    );
    assert.match(prediction.warnings.join(), /Yc changed nothing at 1 site \("1"\)/);
  });
});

describe('a map', () => {
  const at = freshFolder();
  const slopes = {
    Beta: [
      [2, 3],
      [0, 0, 0, 1, 2, 3],
    ],
  };

  it('has missing values where a covariate, an offset, a unit or a place is missing', async () => {
    const fit = await plotFit({ sData: PLOTS });
    const prediction = await linear(fit, {
      XData: {
        depth: [2, null, 2, 2, 2, 2],
        x: [1, 1, null, null, 1, 1],
        y: times(6, () => 2),
        plot: ['q', 'q', 'z', 'q', null, 'q'],
      },
      Loff: [0, 0, 0, 1, 0, null],
      interval: 0.5,
      draws: true,
    });
    const expected = [20, NaN, NaN, 21, NaN, NaN];
    assert.deepEqual([first(prediction), first({ mean: prediction.upper })], [expected, expected]);
    assert.deepEqual(
      times(6, (site) => drawsAt(prediction, site, 0)[7]),
      expected,
    );
    assert.equal(prediction.warnings.filter((text) => /is missing at 1 site/.test(text)).length, 4);
  });

  it('leaves a gap to a formula that asks for it, and takes Yc beside gaps', async () => {
    const asking = await constantFit(
      smallModel({ XFormula: '~ is.na(depth)', XData: { depth: DEPTH.with(0, null) } }),
      1,
      slopes,
    );
    assert.deepEqual(first(await linear(asking, { XData: { depth: [null, 3] } })), [1, 0]);
    const fit = await plotFit();
    const given = await linear(fit, { XData: { depth: [null, 2, 2] }, Yc: { b: [1, 1, 0] } });
    assert.deepEqual(
      given.mean.map(([value]) => Math.sign(value)),
      [NaN, 1, -1],
    );
  });

  it('gives like sites like values, though their draws differ', async () => {
    const fit = await plotFit();
    const sites = { XData: { depth: times(5, () => 2) } };
    const { mean: means, upper } = await fit.predict({ ...sites, interval: 0.9 });
    for (const rows of [means, upper]) assert.equal(new Set(rows.map(String)).size, 1);
    const drawn = await fit.predict({ ...sites, draws: true });
    assert.notDeepEqual(drawsAt(drawn, 0, 0), drawsAt(drawn, 1, 0));
  });

  it('counts the sites outside the fitted range by covariate, and warns unless they are just outside', async () => {
    const data = { depth: DEPTH, effort: DEPTH.map((depth) => 10 * depth) };
    const fit = await constantFit(
      smallModel({ XData: data, XFormula: '~ depth + offset(log(effort))' }),
      1,
      slopes,
    );
    const said = (depth) => fit.predict({ XData: { depth, effort: depth.map(() => 1) } });
    assert.match(
      (await said([8.1, 3, 80, -5])).warnings.join(),
      /^"depth" .* 1 to 8, at 3 sites \(80 at "3", -5 at "4"\)/,
    );
    const slight = await said([8.1, 1, 8]);
    assert.deepEqual(slight.warnings, []);
    assert.match(slight.notes.join(), /"depth" .* at 1 site/);
    const matrix = await constantFit(
      hmsc({ Y, X: { '(Intercept)': DEPTH.map(() => 1), depth: DEPTH }, distr: 'probit' }),
      1,
      slopes,
    );
    assert.match((await matrix.predict({ XData: { depth: [1, 80] } })).warnings.join(), /1 to 8, at 1 site/);
  });

  it('is the same from file to file and in many blocks, with the same report', async () => {
    const fit = await plotFit();
    const line = (i) => `c${i},${i < 333 || i % 9 === 0 ? 'NA' : i % 13},${['p', 'y', 'q', 'z'][i % 4]}\n`;
    writeFileSync(at('grid.csv'), `cell,depth,plot\n${times(4200, line).join('')}`);
    const form = { type: 'response', median: true, interval: 0.5, maxDraws: 3 };
    const whole = await fit.predict({ XData: await readTable(at('grid.csv')), ...form });
    for (const blockRows of [333, 4200]) {
      const report = await fit.predictFile({ data: at('grid.csv'), ...form, blockRows, out: at('map.csv') });
      assert.equal(readFileSync(at('map.csv'), 'utf8'), whole.toTable().toCSV());
      assert.deepEqual(report, { units: whole.units, notes: whole.notes, warnings: whole.warnings });
    }
    assert.deepEqual(counts(whole), [[2, 0, 2]]);
    assert.match(whole.warnings.join(), /"depth" is missing at 763 sites/);
  });

  it('flags a mean that one draw carries off, and gives the median', async () => {
    const withFlock = (logCount) =>
      madeUpFit(
        smallModel({ distr: 'exact poisson' }),
        { chains: 1, samples: 101 },
        {
          Beta: [[2, 3], (_, draw) => [1, draw === 7 ? logCount : draw / 50, 1, 0, 0, 0]],
        },
      );
    const fit = await withFlock(30);
    assert.match((await fit.predict()).warnings.join(), /^The mean of "b" is carried off/);
    assert.deepEqual((await (await withFlock(2)).predict()).warnings, []);
    for (const each of [fit, await withFlock(800)]) {
      const prediction = await each.predict({ median: true });
      near(
        [prediction.median[0][1], prediction.toTable().column('b')[0]],
        [Math.exp(1.02), Math.exp(1.02)],
        1e-6,
      );
      assert.deepEqual(prediction.warnings, []);
    }
  });

  it('takes one number for the offset', async () => {
    const fit = await constantFit(smallModel({ Loff: DEPTH }), 1, slopes);
    for (const Loff of [0, -2])
      assert.deepEqual(first(await linear(fit, { XData: { depth: [3] }, Loff })), [3 + Loff]);
  });

  it('warns of each option that the model has no use for', async () => {
    const fit = await constantFit(smallModel(), 1, slopes);
    const idle = {
      XRRRData: XData,
      ziX: XData,
      shpX: XData,
      Ntrials: 3,
      steps: 2,
      studyDesign: { plot: [...'ppqqrr'] },
    };
    for (const [key, value] of Object.entries(idle))
      assert.match(
        (await fit.predict({ XData, [key]: value })).warnings.join(),
        new RegExp(`^${key} .*changed nothing`),
      );
    await rejects(fit.predict({ XData, data: XData }), /only one/);
  });
});
