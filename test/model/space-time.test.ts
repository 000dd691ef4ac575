import assert from 'node:assert/strict';
import { community, hmsc, loadFit } from '../../src';
import { definitionOf } from '../helpers/contents';
import { generator, refuses, times } from './survey';

const [ALPHA, TAU, STATIONS, YEARS] = [3, 4, 20, 6];
const random = generator(8);
const stations = times(STATIONS, () => ({ x: 10 * random.uniform(), y: 10 * random.uniform() }));
const data = times(STATIONS * YEARS, (i) => ({
  ...stations[i % STATIONS],
  year: 2001 + Math.floor(i / STATIONS),
}));
const Y = data.map(({ x, year }) => {
  const wave = Math.sin(x / 2 - (year - 2001) / 3);
  return { a: wave + 0.1 * random.normal(), b: -wave + 0.1 * random.normal() };
});
const options = { Y, data, formula: '~ gp(x, y, time = year)', family: 'normal', residual: false };
const LEVEL = 'gp(x, y, time = year)';
const close = (found, wanted, within) =>
  assert.ok(Math.abs(found - wanted) <= within, `${found} is not ${wanted}`);
const short = { seed: 1, chains: 1, warmup: 100, samples: 200 };
const inHmsc = (level) =>
  hmsc({
    Y,
    studyDesign: { haul: times(data.length, (i) => i + 1) },
    ranLevels: { haul: { prior: 'exchangeable', sData: data, time: 'year', nf: 1, ...level } },
  });

describe('a field that changes with time', () => {
  for (const sMethod of ['Full', 'NNGP']) {
    it(`forecasts by fading the last pattern with exp(−lag/τ), under ${sMethod}`, async () => {
      const fit = await inHmsc({ sMethod, alphapw: [[ALPHA, 1]], taupw: [[TAU, 1]] }).sample(short);
      const last = (await fit.predict({ type: 'linear' })).mean.slice(-STATIONS);
      const [level] = fit.summary('Beta').column('mean');
      for (const lag of [0, 2]) {
        const XData = stations.map((place) => ({ ...place, year: 2000 + YEARS + lag }));
        const { mean } = await fit.predict({ XData, type: 'linear' });
        mean.forEach(([value], i) =>
          close(value - level, Math.exp(-lag / TAU) * (last[i][0] - level), lag ? 0.1 : 1e-4),
        );
      }
    });
  }

  it('predicts a place between the stations as it was in each year, and held-out sites', async () => {
    const fit = await loadFit(await (await community(options).sample(short)).toBytes());
    const { mean, warnings } = await fit.predict({ data: { x: [6.3, 6.3], y: [5, 5], year: [2001, 2006] } });
    [Math.sin(3.15), Math.sin(3.15 - 5 / 3)].forEach((wanted, i) => close(mean[i][0], wanted, 0.3));
    assert.deepEqual(warnings, []);
    assert.match(
      (await fit.predict({ data: { x: [1], y: [1], year: [2030] } })).warnings.join(),
      /far outside/,
    );
    assert.ok((await fit.crossValidate({ folds: 2 })).toTable().column('R2')[0] > 0.8);
    close((await fit.spatialFactors()).timeRange.mean, fit.summary('tau').column('mean')[0], 1e-3);
    assert.match((await fit.plot('map')).svg, /2001 to 2002[^]*2005 to 2006/);
  });

  it('takes dates and degrees', async () => {
    const dated = data.map(({ x, y, year }) => ({
      lat: 55 + y / 10,
      lon: 3 + x / 10,
      date: `${year}-06-01`,
    }));
    const model = community({
      ...options,
      data: dated,
      formula: '~ gp(lat, lon, time = date, longlat = TRUE)',
    });
    const { levels, spec } = definitionOf(model);
    assert.deepEqual(levels[0].coordinates, ['lon', 'lat', 'date']);
    close(spec.levels[0].space.time.grid[0], 365 / 2, 1);
    assert.ok(spec.levels[0].space.grid.at(-1) > 100);
    const fit = await model.sample(short);
    const { mean } = await fit.predict({ data: [{ ...dated.at(-1), date: '2006-06-20' }] });
    close(mean[0][0], Y.at(-1).a, 0.3);
  });

  it('refuses what it cannot be, and says what to write', () => {
    const refusesFormula = (formula, message, more = {}) =>
      refuses(() => community({ ...options, formula, ...more }), message);
    refusesFormula('~ gp(time = year)', /gp\(year\) for times/);
    refusesFormula('~ gp(x, year, time = year)', /names "year" twice/);
    refusesFormula('~ gp(x, y, time = log(year))', /takes only columns/);
    refusesFormula(options.formula, /"year" is the same for all units/, {
      data: data.map((row) => ({ ...row, year: 1 })),
    });
    refusesFormula(options.formula, /at one place/, { data: data.map(({ year }) => ({ x: 1, y: 1, year })) });
    refusesFormula(options.formula, /taupw has the range 0/, { priors: { taupw: { [LEVEL]: [[0, 1]] } } });
    refusesFormula('~ gp(x, y)', /taupw has no effect/, { priors: { taupw: [[1, 1]] } });
    refuses(() => inHmsc({ prior: 'shrinkage', nf: undefined }), /Set prior to "exchangeable"/);
    refuses(() => inHmsc({ sMethod: 'GPP' }), /Use Full or NNGP/);
    refuses(() => inHmsc({ time: 'yaer' }), /"yaer".*"year"/);
  });
});
