import assert from 'node:assert/strict';
import { hmsc } from '../../../src/api/front-ends';
import { designColumns } from '../../../src/model/definition/lookup';
import { layOutKnots } from '../../../src/model/hmsc/knots';
import { definitionOf } from '../../helpers/contents';
import {
  BASE,
  generator,
  keyed,
  list,
  names,
  near,
  PLOTS,
  refuses,
  square,
  studyDesign,
  times,
} from '../survey';

const modelWith = (plot, options = {}) => hmsc({ ...BASE, studyDesign, ranLevels: { plot }, ...options });
const levelOf = (plot, options) => definitionOf(modelWith(plot, options)).spec.levels[0];
const UNITS = ['p', 'q', 'r'];

describe('random levels', () => {
  it('has the default shrinkage prior, with at most a factor per species', () => {
    const shrinkage = [{ nu: 3, a1: 50, b1: 1, a2: 50, b2: 1 }];
    assert.deepEqual(levelOf({}).loadings, { kind: 'shrinkage', shrinkage, minFactors: 2, maxFactors: 3 });
    assert.equal(
      levelOf({ nfMax: Infinity }, { truncateNumberOfFactors: false }).loadings.maxFactors,
      2 ** 31 - 1,
    );
    assert.equal(levelOf({ nfMax: 1 }).loadings.minFactors, 1);
    assert.equal(levelOf({ nfMin: 5 }).loadings.minFactors, 3);
    refuses(() => levelOf({ nfMin: 3, nfMax: 2 }), /ranLevels.plot: nfMin is 3/);
  });

  it('uses the levels of ranLevelsUsed, and keeps the other columns', () => {
    const definition = definitionOf(
      hmsc({
        ...BASE,
        studyDesign,
        ranLevels: { sample: {}, plot: {} },
        ranLevelsUsed: ['plot'],
      }),
    );
    assert.deepEqual(definition.levels, [{ name: 'plot', units: UNITS }]);
    assert.deepEqual([...designColumns(definition).keys()], ['plot', 'sample']);
    refuses(() => modelWith({}, { ranLevelsUsed: 'plots' }), /Did you mean "plot"/);
  });

  it('needs a complete column of the study design', () => {
    refuses(() => modelWith({}, { studyDesign: null }), /needs studyDesign/);
    refuses(
      () => modelWith({}, { studyDesign: { plots: [1, 1, 2, 2, 3, 3] } }),
      /no column "plot"/,
      /"plots"/,
    );
    refuses(() => modelWith({}, { studyDesign: { plot: [1, 1, null, 2, 3, 3] } }), /row 3.*missing/);
  });

  it('takes units without a site', () => {
    assert.deepEqual(definitionOf(modelWith({ units: ['z', ...UNITS] })).levels[0].units, [...UNITS, 'z']);
    assert.match(modelWith({ units: ['p'] }).warnings[0], /units lacks 2 units/);
  });

  it('takes xData, with a shrinkage prior for each column', () => {
    const { covariates, loadings } = levelOf({ xData: PLOTS, a1: [5, 6], nu: 4 });
    assert.deepEqual(list(covariates.values), [0, 1, 3, 0, 2, 4]);
    assert.deepEqual(
      loadings.shrinkage.map(({ nu, a1 }) => [nu, a1]),
      [
        [4, 5],
        [4, 6],
      ],
    );
    refuses(() => levelOf({ a1: [5, 6] }), /a1 has 2 entries/);
  });
});

describe('spatial levels', () => {
  it('orders coordinates by unit, and ends the grid at the diagonal of their box', () => {
    const { coordinates, grid, masses } = levelOf({ sData: PLOTS }).space;
    assert.deepEqual(list(coordinates.values), [0, 1, 3, 0, 2, 4]);
    near([grid.length, grid[0], grid[100], masses[0], masses[100]], [101, 0, 5, 0.5, 0.005]);
    assert.deepEqual(
      list(
        levelOf({
          sData: PLOTS,
          alphapw: [
            [2, 1],
            [1, 1],
          ],
        }).space.grid,
      ),
      [1, 2],
    );
  });

  it('finds numbered units in a column, and takes a lone column as a time series', () => {
    const options = { studyDesign: { plot: [2001, 2001, 2005, 2005, 2003, 2003] } };
    const placed = (sData) => list(levelOf({ sData }, options).space.coordinates.values);
    assert.deepEqual(placed({ id: [2001, 2003, 2005], x: [1, 2, 3] }), [1, 3, 2]);
    assert.deepEqual(placed({ plot: [2001, 2003, 2005] }), [2001, 2005, 2003]);
    assert.deepEqual(
      placed(keyed('sData', ['1', '2', '3'], { plot: [2005, 2003, 2001], x: [7, 8, 9] })),
      [9, 7, 8],
    );
    refuses(() => placed({ x: [1, 2, 3] }), /does not say which unit each row is for/);
  });

  it('chooses a method and says which', () => {
    const many = (count) =>
      keyed('sData', [...UNITS, ...names('u', count - 3)], { t: times(count, (i) => i) });
    assert.match(
      modelWith({ sData: many(300) }).notes.join(),
      /sMethod is Full, chosen because the level has 300 units/,
    );
    assert.match(modelWith({ sData: many(301) }).notes.join(), /sMethod is NNGP/);
    assert.match(modelWith({ sData: many(2001), sMethod: 'Full' }).warnings[0], /Set sMethod to NNGP/);
    assert.equal(levelOf({ sData: many(301) }).space.neighbours, 10);
    assert.equal(levelOf({ sData: PLOTS, sKnot: [[1, 1]] }).space.method, 'GPP');
    assert.equal(levelOf({ sData: PLOTS, sMethod: 'NNGP' }).space.neighbours, 2);
    assert.equal(levelOf({ sData: PLOTS, sMethod: 'GPP' }).space.knots.rows, 3);
  });

  it('advises a grid of its own for tight clusters', () => {
    const sData = keyed('sData', [...UNITS, ...names('u', 27)], { t: times(30, (i) => (i % 3) * 1e6 + i) });
    assert.match(modelWith({ sData }).warnings[0], /tight clusters.*alphapw/);
    assert.deepEqual(modelWith({ sData, alphapw: [[10, 1]] }).warnings, []);
  });

  it('measures longlat in great-circle kilometres, whichever column is first', () => {
    const endOf = (columns) =>
      levelOf({ sData: keyed('sData', UNITS, columns), longlat: true }).space.grid[100];
    const degree = (6371.0088 * Math.PI) / 180;
    near(
      [endOf({ lat: [0, 1, 2], lon: [100, 100, 100] }), endOf({ x: [179, -179, 180], y: [0, 0, 0] })],
      [2 * degree, 2 * degree],
      0.02,
    );
    refuses(() => endOf({ x: [0, 1, 2], y: [0, 100, 0] }), /"q".*100 is not a latitude/);
  });

  it('names a unit without coordinates', () => {
    refuses(() => levelOf({ sData: PLOTS.selectRows([0, 2]) }), /plots has no coordinates for the unit "q"/);
    refuses(() => levelOf({ sData: keyed('sData', UNITS, { x: [0, null, 1] }) }), /"q".*missing/);
  });

  it('refuses options that contradict each other', () => {
    refuses(() => levelOf({ sMethod: 'NNGP' }), /sMethod has no effect/);
    refuses(() => levelOf({ sData: PLOTS, sMethod: 'Full', nNeighbours: 2 }), /nNeighbours has no effect/);
    refuses(() => levelOf({ sData: PLOTS, distMat: PLOTS }), /both sData and distMat/);
    refuses(() => levelOf({ sData: PLOTS, sKnot: { x: [1] } }), /needs those of sData/);
    refuses(() => levelOf({ sData: PLOTS, sKnot: { x: [1, 1], y: [2, 2] } }), /same place as knot 1/);
    refuses(() => levelOf({ sData: keyed('sData', UNITS, { x: [1, 1, 1] }) }), /at one place/);
  });
});

describe('distMat', () => {
  const withDistances = (rows, labels = UNITS, more = {}) =>
    levelOf({ distMat: square('distMat', labels, rows), ...more }).space;

  it('is ordered by unit, and ends the grid at the largest distance', () => {
    const { distances, grid } = withDistances(
      [
        [0, 3, 4],
        [3, 0, 1],
        [4, 1, 0],
      ],
      ['r', 'q', 'p'],
    );
    assert.deepEqual([list(distances.values), grid[100]], [[0, 1, 4, 1, 0, 3, 4, 3, 0], 4]);
  });

  it('finds numbered units in its first column', () => {
    const distMat = { u: [1, 2, 3], X1: [0, 1, 2], X2: [1, 0, 1], X3: [2, 1, 0] };
    const { distances } = levelOf({ distMat }, { studyDesign: { plot: [3, 3, 1, 1, 2, 2] } }).space;
    assert.deepEqual(list(distances.values), [0, 2, 1, 2, 0, 1, 1, 1, 0]);
  });

  it('names the units of a fault', () => {
    refuses(
      () =>
        withDistances([
          [0, 1, 2],
          [1, 0, 1],
          [2, 1.5, 0],
        ]),
      /not symmetric.*"q" to "r" is 1,.*"r" to "q" is 1.5/,
    );
    refuses(
      () =>
        withDistances([
          [0, 1, 2],
          [1, 1, 1],
          [2, 1, 0],
        ]),
      /"q" to "q" is 1, not 0/,
    );
    refuses(
      () =>
        withDistances([
          [0, -1, 2],
          [-1, 0, 1],
          [2, 1, 0],
        ]),
      /"q" to "p" is -1/,
    );
    refuses(
      () =>
        withDistances(
          [
            [0, 1],
            [1, 0],
          ],
          ['p', 'r'],
        ),
      /no distances for the unit "q"/,
    );
    refuses(
      () =>
        withDistances([
          [0, 1, 20],
          [1, 0, 1],
          [20, 1, 0],
        ]),
      /no valid covariance/,
      /"p" is 20 from "r", but only 2 by way of "q"/,
    );
  });

  it('names the units of one wrong distance among many', () => {
    const units = names('u', 700);
    const model = (wrong) => {
      const between = (i, j) => (i + j === 1341 && Math.abs(i - j) === 1 ? wrong : Math.abs(i - j));
      const distMat = square(
        'D',
        units,
        times(700, (i) => times(700, (j) => between(i, j))),
      );
      return hmsc({
        Y: { a: times(700, Math.sin) },
        studyDesign: { unit: units },
        ranLevels: { unit: { distMat } },
      });
    };
    assert.equal(model(1).sites.length, 700);
    refuses(
      () => model(50),
      /no valid covariance/,
      /"u67[12]" is 50 from "u67[12]", but only 3 by way of "u670"/,
    );
  });

  it('refuses a metric that gives no covariance at some range of the grid, and only then', () => {
    // Path lengths in the complete bipartite graph of two and three nodes.
    const rows = times(5, (i) => times(5, (j) => (i === j ? 0 : i < 2 === j < 2 ? 2 : 1)));
    const labels = [...UNITS, 's', 't'];
    refuses(
      () =>
        withDistances(rows, labels, {
          alphapw: [
            [1, 1],
            [10, 1],
          ],
        }),
      /at the range 10.*"t" cannot be reconciled/,
    );
    assert.equal(withDistances(rows, labels).grid[100], 2);
  });
});

describe('layOutKnots', () => {
  it('gives every cluster its knots, under the names of the coordinates', () => {
    const { normal } = generator(1);
    const knots = layOutKnots(
      { east: times(90, (i) => (i % 3) * 1e6 + normal()), north: times(90, normal) },
      { nKnots: 9 },
    );
    assert.deepEqual([knots.rowCount, knots.columnNames], [9, ['east', 'north']]);
    const clusters = list(knots.numbers('east')).map((east) => Math.abs(Math.round(east / 1e6)));
    assert.deepEqual([...new Set(clusters)].sort(), [0, 1, 2]);
    near(
      knots.numbers('east'),
      clusters.map((cluster) => cluster * 1e6),
      4,
    );
  });

  it('spreads knots evenly, and works across the date line', () => {
    near(layOutKnots({ t: times(100, (i) => i / 2) }, { nKnots: 2 }).numbers('t'), [12.25, 37.25]);
    near(
      layOutKnots({ lon: [179.5, -178.5], lat: [0, 0] }, { nKnots: 1, longlat: true }).numbers('lon'),
      [-179.5],
      1e-9,
    );
  });
});
