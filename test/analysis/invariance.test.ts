// Renaming the units, or reordering the rows or columns of a table, must change no prediction.
import assert from 'node:assert/strict';
import { community, gllvm, hmsc } from '../../src';
import { classicOf } from '../helpers/model-kinds';
import { generator, times } from '../model/survey';
import { near } from './support';

const SPECIES = ['a', 'b', 'c'];
const [PLOTS, FITTED_PLOTS, REEFS] = [12, 9, 3];

const random = generator(5);
const plots = times(PLOTS, () => ({ x: 8 * random.uniform(), y: 3 * random.uniform() }));
const siteIn = (site, plot) => ({ site, plot, reef: plot % REEFS, depth: random.normal() });
const fitted = times(4 * FITTED_PLOTS, (i) => siteIn(`s${i}`, (i * 4) % FITTED_PLOTS));
const fresh = [0, 9, 4, 10, 9, 11, 8].map((plot, i) => siteIn(`n${i}`, plot));
const responses = fitted.map(({ site, plot, depth }) => {
  const cell = (j) => (j - 1) * depth + (1 - j / 4) * (plots[plot].x / 2 - 2) + 0.2 * random.normal();
  return { site, ...Object.fromEntries(SPECIES.map((name, j) => [name, cell(j)])) };
});

/** One way to write the survey down. Seed 0 is the plain one; odd seeds number the units, and even ones name them. */
function writing(seed, shufflesY) {
  const { uniform } = generator(seed);
  const shuffled = (items) =>
    seed === 0
      ? items
      : items
          .map((item) => [uniform(), item])
          .sort(([a], [b]) => a - b)
          .map(([, item]) => item);
  const namer = (count, prefix) => {
    const numbers = shuffled(times(count, (k) => k + 1));
    return (unit) => (seed % 2 ? numbers[unit] : `${prefix}${seed}-${numbers[unit]}`);
  };
  const [plot, reef] = [namer(PLOTS, 'p'), namer(REEFS, 'r')];
  const mixed = (rows) => {
    const columns = shuffled(Object.keys(rows[0]));
    return shuffled(rows).map((row) => Object.fromEntries(columns.map((column) => [column, row[column]])));
  };
  const tableOf = (sites, ...columns) =>
    mixed(
      sites.map((each) => {
        const row = { ...each, ...plots[each.plot], plot: plot(each.plot), reef: reef(each.reef) };
        return Object.fromEntries(['site', ...columns].map((column) => [column, row[column]]));
      }),
    );
  const between = (a, b) => Math.hypot(plots[a].x - plots[b].x, plots[a].y - plots[b].y);
  const distances = (from) => {
    const to = shuffled(times(FITTED_PLOTS, (k) => k));
    const rows = shuffled(from).map((a) => [plot(a), ...to.map((b) => between(a, b))]);
    return [['plot', ...to.map((b) => String(plot(b)))], ...rows];
  };
  return {
    Y: shufflesY ? mixed(responses) : responses,
    plot,
    tableOf,
    distances,
    places: (count) => mixed(times(count, (k) => ({ plot: plot(k), ...plots[k] }))),
  };
}

const ONE = { nfMin: 1, nfMax: 1 };

function withHmsc(levelOf, placesOf) {
  return (own) => [
    hmsc({
      Y: own.Y,
      XData: own.tableOf(fitted, 'depth'),
      studyDesign: own.tableOf(fitted, 'plot', 'reef'),
      ranLevels: { reef: ONE, plot: { ...ONE, ...levelOf(own) } },
    }),
    { XData: own.tableOf(fresh, 'depth'), studyDesign: own.tableOf(fresh, 'plot', 'reef'), ...placesOf(own) },
  ];
}

const byPlot = (own) => ({ coordinates: { plot: own.places(PLOTS) } });
const FRONT_ENDS = {
  'hmsc(), Full': withHmsc((own) => ({ sData: own.places(FITTED_PLOTS) }), byPlot),
  'hmsc(), NNGP with coordinates by site': withHmsc(
    (own) => ({ sData: own.tableOf(fitted, 'x', 'y'), nNeighbours: 4 }),
    (own) => ({ coordinates: { plot: own.tableOf(fresh, 'x', 'y') } }),
  ),
  'hmsc(), distMat': withHmsc(
    (own) => ({ distMat: own.distances(times(FITTED_PLOTS, (k) => k)) }),
    (own) => ({ distances: { plot: own.distances([9, 10, 11]) } }),
  ),
  'community()': (own) => [
    community({
      Y: own.Y,
      data: [own.tableOf(fitted, 'depth', 'x', 'y'), own.tableOf(fitted, 'plot', 'reef')],
      formula: '~ depth + (1 | reef/plot) + gp(x, y)',
      family: 'normal',
    }),
    { data: [own.tableOf(fresh, 'depth', 'plot'), own.tableOf(fresh, 'reef', 'x', 'y')] },
  ],
  'gllvm()': (own) => [
    gllvm({
      Y: own.Y,
      data: own.tableOf(fitted, 'depth', 'plot'),
      formula: '~ depth',
      family: 'gaussian',
      D: 1,
      siteIntercept: 'grouped',
      siteGroups: 'plot',
    }),
    { XData: own.tableOf(fresh, 'depth', 'plot') },
  ],
};

function classic(own) {
  const Random = own.Y.map(({ site }) => own.plot(fitted.find((each) => each.site === site).plot));
  const XData = own.tableOf(fresh, 'depth', 'plot').map(({ plot, ...rest }) => ({ ...rest, Random: plot }));
  return [classicOf({ Y: own.Y, X: own.tableOf(fitted, 'depth'), Random }, 0.2), { XData }];
}

/** In the order of `fresh` and `SPECIES`, whatever that of the tables. */
async function predicted(frontEnd, own, run) {
  const [model, tables] = frontEnd(own);
  const fit = await model.sample({ seed: 1, chains: 1, threads: 1, ...run });
  const { sites, species, mean, units } = await fit.predict({ ...tables, threads: 1 });
  const rows = fresh.map(({ site }) => mean[sites.indexOf(site)]);
  return { mean: rows.map((row) => SPECIES.map((name) => row[species.indexOf(name)])), units };
}

function itHolds(name, frontEnd, { seeds, shufflesY, run, tolerance }) {
  it(`in ${name}`, async () => {
    const plain = await predicted(frontEnd, writing(0, false), run);
    assert.ok(plain.units.some(({ known }) => known === 3));
    for (let seed = 1; seed <= seeds; seed++) {
      const other = await predicted(frontEnd, writing(seed, shufflesY), run);
      assert.deepEqual(other.units, plain.units, `seed ${seed}`);
      near(other.mean, plain.mean, tolerance, `seed ${seed}`);
    }
  });
}

describe("a prediction stays the same when units are renamed, and all tables but Y's are reordered", () => {
  const settings = { seeds: 8, shufflesY: false, run: { warmup: 5, samples: 5 }, tolerance: 1e-4 };
  for (const [name, frontEnd] of Object.entries(FRONT_ENDS)) itHolds(name, frontEnd, settings);
});

// The order of Y, and that of a classic model's sorted groups, decide which random numbers go where.
describe('a prediction changes only by Monte Carlo error when Y is reordered too', () => {
  const settings = {
    seeds: 2,
    shufflesY: true,
    run: { warmup: 200, samples: 4800, siteThin: 1 },
    tolerance: 0.2,
  };
  for (const [name, frontEnd] of Object.entries({ ...FRONT_ENDS, classic }))
    itHolds(name, frontEnd, settings);
});
