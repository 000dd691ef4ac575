import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { generator, rejects, times } from '../model/survey';
import { constantFit, dot, drawsAt, mean, near, sd, solve } from './support';

const DRAWS = 4000;
const RANGE = 3;
const random = generator(2);
const places = times(12, (i) => ({ unit: `u${i}`, x: 6 * random.uniform(), y: 6 * random.uniform() }));
const knots = times(4, (k) => ({ x: 1 + 4 * (k % 2), y: 1 + 4 * (k >> 1) }));
const [scores, knotScores] = [places, knots].map((each) => each.map(() => random.normal()));
const target = { unit: 'new', x: 2.5, y: 3.5 };

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const distancesFrom = (from) =>
  from.map((a) => ({ unit: a.unit, ...Object.fromEntries(places.map((b) => [b.unit, distance(a, b)])) }));

/** One species whose linear predictor is the one factor. */
function fitWith(level, range = RANGE) {
  const model = hmsc({
    Y: places.map(({ unit }, i) => ({ site: unit, a: i })),
    studyDesign: places.map(({ unit }) => ({ site: unit, unit })),
    ranLevels: { unit: { nfMin: 1, nfMax: 1, ...level } },
  });
  return constantFit(model, DRAWS, {
    Beta: [[1, 1], [0]],
    'Lambda.0': [[1, 1, 1], [1]],
    'Eta.0': [[1, places.length], scores],
    'alpha.0': [[1], [range]],
    ...(level.sKnot && { 'EtaKnots.0': [[1, knots.length], knotScores] }),
  });
}

async function scoresAt(fit, place, tables = { coordinates: { unit: [place] } }) {
  const studyDesign = [{ site: 'here', unit: place.unit }];
  return drawsAt(await fit.predict({ studyDesign, ...tables, type: 'linear', draws: true }), 0, 0);
}

function assertKriged(draws, sources, values, between = distance) {
  const correlation = (a, b) => Math.exp(-between(a, b) / RANGE);
  const shared = sources.map((source) => correlation(source, target));
  const weights = solve(
    sources.map((a) => sources.map((b) => correlation(a, b))),
    shared,
  );
  const spread = Math.sqrt(1 - dot(weights, shared));
  near(mean(draws), dot(weights, values), (4 * spread) / Math.sqrt(DRAWS), 'mean');
  near(sd(draws) / spread, 1, 0.05, 'sd');
}

const METHODS = {
  Full: { sData: places, sMethod: 'Full' },
  NNGP: { sData: places, sMethod: 'NNGP', nNeighbours: 2 },
  GPP: { sData: places, sMethod: 'GPP', sKnot: knots },
};
const nearest = [...places.keys()]
  .sort((a, b) => distance(places[a], target) - distance(places[b], target))
  .slice(0, 2);
const assertFromNearest = (draws) =>
  assertKriged(
    draws,
    nearest.map((i) => places[i]),
    nearest.map((i) => scores[i]),
  );

describe('kriging', () => {
  it('conditions Full on every unit', async () => {
    assertKriged(await scoresAt(await fitWith(METHODS.Full), target), places, scores);
  });

  it('conditions NNGP on the nearest units', async () => {
    assertFromNearest(await scoresAt(await fitWith(METHODS.NNGP), target));
  });

  it('conditions GPP on the knots', async () => {
    assertKriged(await scoresAt(await fitWith(METHODS.GPP), target), knots, knotScores);
  });

  it('takes distances in place of coordinates', async () => {
    const [distMat, tables] = [distancesFrom(places), { distances: { unit: distancesFrom([target]) } }];
    assertKriged(await scoresAt(await fitWith({ distMat }), target, tables), places, scores);
    assertFromNearest(
      await scoresAt(await fitWith({ distMat, sMethod: 'NNGP', nNeighbours: 2 }), target, tables),
    );
  });

  it('takes great circles with longlat', async () => {
    const inDegrees = (place) => ({ ...place, x: place.x / 100, y: 60 + place.y / 100 });
    const kilometres = (a, b) => 1.112 * Math.hypot((a.x - b.x) / 2, a.y - b.y);
    const fit = await fitWith({ sData: places.map(inDegrees), longlat: true });
    assertKriged(await scoresAt(fit, inDegrees(target)), places, scores, kilometres);
  });

  for (const [method, level] of Object.entries(METHODS)) {
    it(`${method} gives a seen place its own score, and a far place the prior`, async () => {
      const fit = await fitWith(level);
      near(
        await scoresAt(fit, { ...places[5], unit: 'again' }),
        times(DRAWS, () => scores[5]),
        1e-6,
      );
      near(
        await scoresAt(fit, places[5]),
        times(DRAWS, () => scores[5]),
        1e-6,
      );
      const far = await scoresAt(fit, { unit: 'far', x: 1e6, y: 0 });
      near([mean(far), sd(far)], [0, 1], 0.06);
    });
  }

  it('ignores space where the range is 0', async () => {
    const draws = await scoresAt(await fitWith(METHODS.Full, 0), { ...places[5], unit: 'again' });
    near([mean(draws), sd(draws)], [0, 1], 0.06);
  });

  it('copes with two units at one place, and a new unit on a knot', async () => {
    const sData = places.map((place, i) => (i === 1 ? { ...places[0], unit: place.unit } : place));
    for (const level of Object.values(METHODS)) {
      const draws = await scoresAt(await fitWith({ ...level, sData }), { unit: 'new', ...knots[0] });
      assert.ok(Math.abs(mean(draws)) < 4 && sd(draws) < 1);
    }
  });

  it('names a new unit that has no place', async () => {
    await rejects(scoresAt(await fitWith(METHODS.Full), target, {}), /"new".*coordinates/);
  });
});
