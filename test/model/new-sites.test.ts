import assert from 'node:assert/strict';
import { hmsc } from '../../src/api/front-ends';
import { fittedSites } from '../../src/model/new-sites/matrices';
import { SiteReader } from '../../src/model/new-sites/reader';
import { atOnce } from '../../src/work/turns';
import { definitionOf } from '../helpers/contents';
import { BASE, DEPTH, keyed, list, near, PLOTS, refuses, square, studyDesign, XData, Y } from './survey';

const defined = (options) => definitionOf(hmsc({ ...BASE, ...options }));

function newSites(definition, input, firstRow) {
  const reader = new SiteReader(definition);
  return atOnce(reader.block(reader.align(input, firstRow))).sites;
}

describe('new sites', () => {
  it("give the fit's own rows for any block of its own data", () => {
    const definition = defined({
      XFormula: '~ poly(depth, 2) + scale(log(depth)) + soil + offset(sqrt(depth))',
      XRRRData: XData,
      XRRRFormula: '~ depth + I(depth^2) - 1',
    });
    const whole = fittedSites(definition);
    for (let site = 0; site < 6; site++) {
      const block = newSites(definition, { XData: XData.selectRows([site]) });
      const rowOf = ({ values }) => values.filter((_, at) => at % 6 === site);
      assert.deepEqual(block.sites, [`s${site + 1}`]);
      near(block.designs[0].values, rowOf(whole.designs[0]));
      near(block.offset.values, rowOf(whole.offset));
      near(block.reducedRank.values, rowOf(whole.reducedRank));
    }
  });

  it('number sites on from the block before', () => {
    assert.deepEqual(newSites(defined({}), { XData: { depth: [1, 2], soil: ['clay', 'clay'] } }, 10).sites, [
      '11',
      '12',
    ]);
  });

  it('name an unknown level, a missing column and a missing offset', () => {
    refuses(() => newSites(defined({}), { XData: { depth: [1], soil: ['peat'] } }), /"peat"/);
    refuses(() => newSites(defined({}), { XData: { depth: [1] } }), /"soil"/);
    refuses(() => newSites(defined({ Loff: { all: DEPTH } }), { XData }), /need Loff/);
  });

  it('take the columns of a matrix by name, and a table for each species', () => {
    const definition = definitionOf(hmsc({ Y, X: { '(Intercept)': DEPTH.map(() => 1), depth: DEPTH } }));
    const { designs } = newSites(definition, {
      XData: [7, 8, 9].map((depth) => ({ other: [0], depth: [depth] })),
    });
    assert.deepEqual(
      designs.map(({ values }) => list(values)),
      [
        [1, 7],
        [1, 8],
        [1, 9],
      ],
    );
  });

  it('do not take a whole-number covariate that all species have for names', () => {
    const tables = [0, 1, 2].map((j) => ({
      depth: Array.from({ length: 12 }, (_, i) => i + j),
      spare: new Array(12).fill(0.5),
    }));
    const { designs } = newSites(defined({ XFormula: '~ depth - 1' }), { XData: tables });
    assert.deepEqual(
      designs.map(({ values }) => list(values)),
      tables.map(({ depth }) => depth),
    );
  });

  it('find their trials', () => {
    const trials = (Ntrials, input) =>
      list(newSites(defined({ XFormula: '~ 1', distr: 'binomial', Ntrials }), input).trials);
    assert.deepEqual(trials(4, { XData: { depth: [9] } }), [4]);
    assert.deepEqual(trials('depth', { XData: { depth: [9] } }), [9]);
    refuses(() => trials(DEPTH, { XData: { depth: [9] } }), /need Ntrials/);
  });
});

describe('units of new sites', () => {
  const definition = () =>
    defined({ XFormula: '~ 1', studyDesign, ranLevels: { plot: { sData: PLOTS }, sample: {} } });
  const design = { plot: ['z', 'Q', 'z', 'w'] };
  const places = keyed('places', ['w', 'unused', 'z', 'q'], { y: [20, 0, 10, 2], x: [2, 0, 1, 1] });

  it('are known, or new with their coordinates', () => {
    const [plot, sample] = newSites(definition(), {
      studyDesign: design,
      coordinates: { plot: places },
    }).levels;
    assert.deepEqual(
      [list(plot.unitOfSite), plot.names, list(plot.coordinates.values)],
      [
        [3, 1, 3, 4],
        ['z', 'w'],
        [1, 2, 10, 20],
      ],
    );
    assert.deepEqual(list(sample.unitOfSite), [6, 7, 8, 9]);
  });

  it("take coordinates from the sites' own table, or stand for the sites", () => {
    for (const input of [
      { XData: { x: [5, 6], y: [7, 8] } },
      { coordinates: { plot: { x: [5, 6], y: [7, 8] } } },
    ]) {
      assert.deepEqual(list(newSites(definition(), input).levels[0].coordinates.values), [5, 6, 7, 8]);
    }
  });

  it('are named if they lack a place, or have moved', () => {
    const place = (coordinates) => () => newSites(definition(), { studyDesign: design, coordinates });
    refuses(place(undefined), /new unit "z" of the level "plot" has no coordinates/);
    refuses(place({ plot: places.selectRows([2]) }), /new unit "w".*in places/);
    refuses(place({ plots: places }), /Did you mean "plot"/);
    refuses(place({ plot: keyed('places', ['q'], { x: [9], y: [2] }) }), /the fit has the unit "q" at 1/);
  });

  it('take distances and xData', () => {
    const distMat = square(
      'distMat',
      ['p', 'q', 'r'],
      [
        [0, 1, 2],
        [1, 0, 1],
        [2, 1, 0],
      ],
    );
    const [plot] = newSites(
      defined({ XFormula: '~ 1', studyDesign, ranLevels: { plot: { distMat, xData: PLOTS } } }),
      {
        studyDesign: { plot: ['p', 'z'] },
        distances: { plot: keyed('distances', ['z'], { r: [1], q: [2], p: [3] }) },
        xData: { plot: places },
      },
    ).levels;
    assert.deepEqual(
      [list(plot.distances.values), list(plot.covariates.values)],
      [
        [3, 2, 1],
        [1, 10],
      ],
    );
  });
});
