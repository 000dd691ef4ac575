import assert from 'node:assert/strict';
import { gllvm, hmsc } from '../../../src';
import { NearMisses } from '../../../src/model/inputs/near-misses';
import { toTable } from '../../../src/table';
import { definitionOf } from '../../helpers/contents';
import { keyed, list, names, refuses, SITES, times, Y } from '../survey';

const modelOf = (plot, level, more = {}) =>
  hmsc({ Y, distr: 'probit', studyDesign: { plot }, ranLevels: { plot: level }, ...more });

/** Each site's value on each axis. */
function placesOf(model) {
  const [{ unitOfSite, space }] = definitionOf(model).spec.levels;
  const { rows, columns, values } = space.coordinates;
  return times(columns, (k) => list(unitOfSite).map((unit) => values[unit + k * rows]));
}

const TWICE = [...'ABCABC'];
const X = [0, 5, 7, 0, 5, 7];

describe("the rows of a level's table", () => {
  it('may list a unit once for each visit, by its name, by site or by position', () => {
    const studyDesign = keyed('design', SITES, { plot: TWICE });
    const tables = [
      toTable({ plot: [...'CBACBAA'], x: [7, 5, 0, 7, 5, 0, 0] }, 'sData', { rowNames: false }),
      { plot: [...'ABCA'], x: [0, 5, 7, 0] },
      { station: TWICE, x: X },
      keyed('sData', SITES.toReversed(), { x: X.toReversed() }),
      { x: X },
    ];
    for (const sData of tables) {
      const model = modelOf(TWICE, { sData }, { studyDesign });
      assert.deepEqual(
        [placesOf(model), definitionOf(model).levels[0].units, model.warnings],
        [[X], [...'ABC'], []],
      );
    }
    assert.deepEqual(placesOf(modelOf([1, 2, 3, 1, 2, 3], { sData: { x: X } })), [X]);
  });

  it('must give a unit one place', () => {
    const sData = { plot: TWICE, x: X.with(4, 6) };
    refuses(() => modelOf(TWICE, { sData }), /row 5, column "x": the unit "B" has 6 here, but 5/);
  });

  it('follow the sites if they have no names, with a warning where the numbers of the units say otherwise', () => {
    const x = [10, 20, 30, 40, 50, 60];
    const unsorted = modelOf([3, 1, 2, 6, 5, 4], { sData: { x } });
    assert.deepEqual(placesOf(unsorted), [x]);
    assert.match(unsorted.warnings.join(), /order of the sites of Y, and not as the units 1, 2/);
    assert.deepEqual(modelOf([1, 2, 3, 4, 5, 6], { sData: { x } }).warnings, []);
    const shared = modelOf([2, 2, 1, 1, 3, 3], { sData: { x: [10, 20, 30] } });
    assert.deepEqual(placesOf(shared), [[20, 20, 10, 10, 30, 30]]);
    assert.match(shared.warnings.join(), /rows are the units 1, 2/);
  });

  it('of distances are warned of in the same way, as are ranges in other units', () => {
    const distMat = times(6, (i) => times(6, (j) => Math.abs(i - j)));
    assert.match(modelOf([3, 1, 2, 6, 5, 4], { distMat }).warnings.join(), /order of the sites of Y/);
    assert.deepEqual(modelOf(SITES, { distMat }).warnings, []);
    assert.match(
      modelOf(SITES, {
        distMat,
        alphapw: [
          [0, 1],
          [1000, 1],
        ],
      }).warnings.join(),
      /is 1000, but the units span only 5/,
    );
  });

  it('keep a first coordinate that happens to hold the numbers of the units', () => {
    const sData = { x: [1, 2, 3], y: [9, 4, 6] };
    assert.deepEqual(definitionOf(modelOf([1, 1, 2, 2, 3, 3], { sData })).levels[0].coordinates, ['x', 'y']);
  });
});

describe('the axes of a level', () => {
  const withAxes = (columns, level = {}) =>
    modelOf(TWICE, { sData: { plot: [...'ABC'], ...columns }, ...level });
  const [north, east] = [
    [68, 68.5, 69],
    [20, 25, 21],
  ];

  it('put the longitude first under any of its usual names', () => {
    const pairs = [
      'site_lat site_lon',
      'decimalLatitude decimalLongitude',
      'LAT.DD LONG.DD',
      'y x',
      'northing u',
      'v lng',
    ];
    for (const [first, second] of pairs.map((pair) => pair.split(' '))) {
      const model = withAxes({ [first]: north, [second]: east }, { longlat: true });
      assert.deepEqual([placesOf(model)[0].slice(0, 3), model.warnings], [east, []], first);
    }
    assert.match(
      withAxes({ u: north, v: east }, { longlat: true }).warnings[0],
      /"u" was taken as the longitude/,
    );
  });

  it('match those of the knots by meaning', () => {
    const sKnot = { Latitude: [68.2], Longitude: [22] };
    const definition = definitionOf(withAxes({ lon: east, lat: north }, { longlat: true, sKnot }));
    assert.deepEqual(list(definition.spec.levels[0].space.knots.values), [22, 68.2]);
  });

  it('are warned of if they are degrees beside another axis', () => {
    const depth = [5, 180, 700];
    assert.match(withAxes({ depth, lat: north, lon: east }).warnings[0], /degree, about 111 km/);
    assert.match(withAxes({ u: east, v: north, depth }).warnings[0], /degree/);
    assert.deepEqual(withAxes({ x: [0, 900, 40], y: [3, 0, 700], depth }).warnings, []);
  });

  it('count dates as days, and warn of dates in digits', () => {
    const dates = ['2020-12-28', '2021-01-04', '2021-03-01'];
    const tables = [
      { plot: [...'ABC'], when: dates },
      { when: dates, plot: [...'ABC'] },
      { plot: [...'ABC'], when: dates.map((date) => new Date(date)) },
    ];
    for (const sData of tables) {
      const [days] = placesOf(modelOf(TWICE, { sData }));
      assert.deepEqual([days[1] - days[0], days[2] - days[0]], [7, 63]);
    }
    const [days] = placesOf(modelOf([...dates, ...dates], { sData: { plot: dates } }));
    assert.equal(days[4] - days[0], 7);
    for (const when of [
      [20201228, 20210104, 20210301],
      [28122020, 4012021, 1032021],
      [202011, 202012, 202101],
    ])
      assert.match(withAxes({ when }).warnings.join(), /"when" looks like dates/);
    assert.deepEqual(withAxes({ easting: [202011, 202012, 202101] }).warnings, []);
  });
});

describe('a study design', () => {
  const studyDesign = { reef: [...'AAABBB'], transect: [1, 2, 2, 1, 1, 2], year: [1, 2, 3, 1, 2, 3] };
  const withLevels = (...levels) =>
    hmsc({
      Y,
      distr: 'probit',
      studyDesign,
      ranLevels: Object.fromEntries(levels.map((name) => [name, {}])),
    });

  it('nests one column in another under a name with a colon', () => {
    const model = withLevels('reef', 'reef:transect');
    assert.deepEqual(definitionOf(model).levels[1].units, ['A:1', 'A:2', 'B:1', 'B:2']);
    assert.deepEqual(
      [list(definitionOf(model).spec.levels[1].unitOfSite), model.warnings],
      [[0, 1, 1, 2, 2, 3], []],
    );
  });

  it('is warned of if it crosses two levels of places, and noted if it crosses places with years', () => {
    assert.match(
      withLevels('transect', 'reef').warnings[0],
      /crossed.*2 units.*"reef:transect", which has 4 units/,
    );
    assert.deepEqual(withLevels('reef', 'year').warnings, []);
    assert.match(withLevels('reef', 'year').notes.join(), /crossed/);
  });

  it('is warned of if no level uses it, unless that is meant', () => {
    assert.match(withLevels().warnings[0], /without ranLevels/);
    assert.deepEqual(hmsc({ Y, distr: 'probit', studyDesign, ranLevelsUsed: [] }).warnings, []);
  });

  it('has its slips pointed out, in site groups too, and one unit for two Unicode forms', () => {
    const twins = ['Reef A', 'reef_a', 'B', 'B', 'C', 'C'];
    assert.match(modelOf(twins, {}).warnings[0], /"Reef A", "reef_a" are spelt almost alike/);
    const grouped = gllvm({ Y, family: 'bernoulli', D: 1, siteIntercept: 'grouped', siteGroups: twins });
    assert.match(grouped.warnings.join(), /spelt almost alike/);
    const plot = [...times(9, (i) => ['ABUR', 'CARP', 'MOHK'][i % 3]), 'ABRU'];
    assert.match(
      modelOf(plot, {}, { Y: { a: times(10, (i) => i % 2) } }).warnings[0],
      /"ABRU".*slip for "ABUR"/,
    );
    const forms = ['Åre', 'Åre'.normalize('NFD'), ...'BBCC'];
    assert.deepEqual(definitionOf(modelOf(forms, {})).levels[0].units, ['Åre', 'B', 'C']);
  });
});

describe('a near miss of a name', () => {
  it('is one slip in its letters, or another way to write its numbers', () => {
    const fitted = new NearMisses(['ABUR', 'Mohawk', 'Öland', 'P-01', '7']);
    const slips = { ABRU: 'ABUR', Mohak: 'Mohawk', Oland: 'Öland', p1: 'P-01', '007': '7', '7.0': '7' };
    for (const [slip, meant] of Object.entries(slips)) assert.equal(fitted.of(slip), meant);
  });

  it('is not the next of a series', () => {
    const fitted = new NearMisses([...names('plot', 10), 'siteA', 'siteB', '2014', '1.5', '3', 'N1']);
    for (const next of ['plot11', 'siteC', '2015', '1.05', '-3', 'S1'])
      assert.equal(fitted.of(next), undefined, next);
  });
});
