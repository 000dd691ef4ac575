import assert from 'node:assert/strict';
import { hmsc } from '../../src/api/front-ends';
import { BASE, COLUMNS, DEPTH, keyed, refuses, studyDesign } from './survey';

function warns(options, pattern) {
  const { warnings } = hmsc({ ...BASE, ...options });
  assert.equal(warnings.length, 1, warnings.join('\n'));
  assert.match(warnings[0], pattern);
}

describe('advice before a fit', () => {
  const other = [5, 1, 4, 2, 9, 3];
  const fractions = [0.5, 1.25, -0.75, 2, 0.1, 1.1];

  it('has nothing to say of a sound model', () => {
    assert.deepEqual(hmsc({ ...BASE, studyDesign, ranLevels: { plot: {} } }).warnings, []);
    assert.deepEqual(hmsc({ Y: { a: fractions } }).warnings, []);
  });

  it('names a constant covariate', () => {
    warns({ XData: { depth: DEPTH, year: DEPTH.map(() => 2020.1) } }, /"year" is constant/);
  });

  it('names collinear covariates, and only those', () => {
    const sum = DEPTH.map((depth, i) => 3 + depth - 2 * other[i]);
    warns(
      { XData: { depth: DEPTH, free: fractions, other, sum } },
      /"sum" is collinear with "depth"(,| and) "other",/,
    );
    warns(
      { XData: { depth: DEPTH, copy: DEPTH.map((depth, i) => depth + fractions[i] / 10) } },
      /"copy" is nearly collinear/,
    );
  });

  it('names species that are never or always present, or never observed', () => {
    warns({ Y: { ...COLUMNS, ghost: [0, 0, 0, null, 0, 0] } }, /"ghost".*never present/);
    warns({ Y: { ...COLUMNS, weed: [1, 1, 1, 1, 1, 1] } }, /"weed".*always present/);
    warns({ Y: { ...COLUMNS, lost: DEPTH.map(() => NaN) } }, /"lost".*no observation/);
    warns({ Y: { weed: [2, 2, 2, 2, 2, 2] }, distr: 'binomial', Ntrials: 2 }, /"weed".*every trial/);
  });

  it('names a site without observations', () => {
    warns({ Y: { a: [1, 0, null, 1, 0, 1] } }, /"s3".*no observation/);
  });

  it('names a factor level with one site', () => {
    warns(
      { XData: { soil: ['clay', 'clay', 'sand', 'sand', 'snad', 'clay'] } },
      /"soil" has only one site at level "snad"/,
    );
  });

  it('notices counts and presences given as normal, scaled or not', () => {
    warns({ Y: { a: other }, distr: 'normal' }, /"a".*look like counts/);
    warns({ Y: { a: other }, distr: 'normal', YScale: true }, /"a".*look like counts/);
    warns({ distr: 'normal' }, /only 0 and 1/);
  });

  it('notices values far from the scale of the priors', () => {
    warns({ Y: { a: fractions.map((value) => 1000.5 + value * 333) }, distr: 'normal' }, /Set YScale/);
    warns({ XData: { height: DEPTH.map((depth) => depth * 500) }, XScale: false }, /"height".*Scale it/);
    const xData = keyed('xData', ['p', 'q', 'r'], { height: [200, 900, 1500] });
    warns({ studyDesign, ranLevels: { plot: { xData } } }, /plot.xData: column "height".*Scale it/);
  });

  it('notices degrees given as plane coordinates', () => {
    const level = (columns, more) => ({
      studyDesign,
      ranLevels: { plot: { sData: keyed('sData', ['p', 'q', 'r'], columns), ...more } },
    });
    const finland = { x: [24.9, 25.4, 23.7], y: [60.2, 65.0, 61.5] };
    warns(level({ lon: [1, 2, 3], lat: [5, 3, 4] }), /look like degrees/);
    warns(level(finland), /look like degrees/);
    for (const sound of [
      level(finland, { longlat: true }),
      level(finland, { longlat: false }),
      level({ x: [0.2, 1, 2.4], y: [0.1, 9.7, 4] }),
    ]) {
      assert.deepEqual(hmsc({ ...BASE, ...sound }).warnings, []);
    }
  });
});

describe('what single precision cannot resolve', () => {
  it('refuses a normal species that hardly varies, unless it is scaled', () => {
    const Y = { pressure: DEPTH.map((depth) => 1e6 + depth / 2) };
    refuses(() => hmsc({ Y }), /"pressure" has mean 1000000 and sd/, /Set YScale/);
    assert.deepEqual(hmsc({ Y, YScale: true }).warnings, []);
  });

  it('refuses a normal species whose variance the sampler would cut off', () => {
    const Y = { cells: DEPTH.map((depth) => (depth - 3) * 1e10) };
    refuses(() => hmsc({ Y }), /"cells" has sd/, /none beyond 1e\+8/, /Set YScale/);
    assert.deepEqual(hmsc({ Y, YScale: true }).warnings, []);
  });

  it('refuses huge responses, covariates and offsets', () => {
    const huge = DEPTH.map((depth) => depth * 1e200);
    refuses(() => hmsc({ Y: { a: huge } }), /"a" has the value 1e\+200 at site "1"/, /YScale/);
    refuses(() => hmsc({ ...BASE, XData: { huge }, XScale: false }), /"huge" is too large/);
    refuses(() => hmsc({ ...BASE, XData: { huge } }), /"huge" varies on a scale of/);
    refuses(
      () => hmsc({ ...BASE, distr: 'poisson', Loff: { effort: DEPTH.map((depth) => depth * 60) } }),
      /"s2" is 120/,
      /log\(effort\)/,
    );
  });
});
