import assert from 'node:assert/strict';
import { community, hmsc } from '../../src';
import { normalQuantile, normalTail } from '../../src/analysis/normal';
import { fitOfKind, MODEL_KINDS } from '../helpers/model-kinds';
import { generator, names, rejects, times } from '../model/survey';
import { constantFit, mean, near, phi, sd } from './support';

const RUN = { chains: 1, warmup: 100, samples: 200, seed: 1, threads: 1 };
const failures = ({ tests }) => tests.filter(({ failed }) => failed).map(({ test, of }) => `${test} ${of}`);

describe('the normal distribution', () => {
  it("agrees with R's pnorm and qnorm", () => {
    near([-1, 0, 1.96].map(normalTail), [0.8413447461, 0.5, 0.0249978951], 1e-9);
    near([normalTail(5) / 2.866515719e-7, normalTail(10) / 7.619853024e-24], [1, 1], 1e-7);
    near([1e-10, 0.025, 0.5, 0.999].map(normalQuantile), [-6.361340902, -1.959963985, 0, 3.090232306], 1e-7);
  });
});

describe('quantile residuals', () => {
  it("lie where the response's distribution function puts them", async () => {
    const y = [-1.5, 0.2, 2, null];
    const model = hmsc({ Y: { a: y, b: [0, 1, 0, 1] }, distr: ['normal', 'probit'] });
    const fit = await constantFit(model, 4000, {
      Beta: [
        [1, 2],
        [0.5, 0.3],
      ],
      dispersion: [[2], [4, 1]],
    });
    const { values } = await fit.residuals({ maxDraws: 4000 });
    near(
      times(3, (i) => values[i][0]),
      [-1, -0.15, 0.75],
      0.07,
    );
    assert.ok(Number.isNaN(values[3][0]));
    values.forEach(([, z], i) => assert.ok((i % 2 ? 1 : -1) * (phi(z) - phi(-0.3)) > -0.03));
  });

  it("are standard normal although each site's own factors fit it closely", async () => {
    const { normal } = generator(2);
    const hidden = times(150, normal);
    const Y = Object.fromEntries(
      names('sp', 8).map((name) => [name, hidden.map((h) => Number(2 * h + normal() > 0))]),
    );
    const { values } = await (
      await community({ Y, formula: '~ 1', family: 'probit' }).sample(RUN)
    ).residuals();
    near([mean(values.flat()), sd(values.flat())], [0, 1], 0.1);
    assert.ok(mean(values.map(([a, b]) => a * b)) > 0.2, 'the factors are integrated out');
  });

  it('exist for every kind of model, and are the same with any threads', async () => {
    for (const { name } of MODEL_KINDS) {
      const fit = await fitOfKind(name);
      const result = await fit.residuals();
      assert.ok(result.values.flat().filter(Number.isFinite).length > 10, name);
      assert.ok(
        result.tests.every(({ size, pValue }) => Number.isFinite(size) && pValue >= 0 && pValue <= 1),
        name,
      );
      assert.deepEqual(await fit.residuals({ threads: 1 }), result, name);
    }
  });
});

describe('the tests of residuals', () => {
  const { uniform, normal } = generator(5);
  const species = (make) => Object.fromEntries(names('sp', 8).map((name) => [name, make()]));
  const fitOf = (Y, data, formula = '~ 1', family = 'normal') =>
    community({ Y, data, formula, family }).sample(RUN);

  it('find a coarse grouping that a finer level has soaked up, and pass the level itself over', async () => {
    const data = { plot: times(120, (i) => `p${i % 40}`), region: times(120, (i) => `r${i % 8}`) };
    const Y = species(() => {
      const effects = times(8, normal);
      return times(120, (i) => effects[i % 8] + normal());
    });
    const result = await (await fitOf(Y, data, '~ (1 | plot)')).residuals();
    assert.deepEqual(
      [result.tests.filter(({ test }) => test === 'grouping').length, failures(result)],
      [1, ['grouping region']],
    );
    assert.match(result.warnings[0], /Add \(1 \| region\) to the formula/);
  });

  it('find a drift in time, and space in columns that are given later', async () => {
    const [days, east, north] = [times(100, (i) => 3 * i), times(100, uniform), times(100, uniform)];
    const date = days.map((day) => new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10));
    const Y = species(() => {
      const [a, b] = [normal(), normal()];
      return times(100, (i) => a * Math.sin(days[i] / 20) + b * Math.sin(6 * east[i]) + normal());
    });
    const fit = await fitOf(Y, { w: times(100, normal), date });
    const alone = await fit.residuals();
    assert.deepEqual(failures(alone), ['time date']);
    assert.match(alone.warnings[0] + alone.untested.join(), /gp\(date\).*Space: no coordinates/);
    const placed = await fit.residuals({ data: { u: east, v: north }, coordinates: ['u', 'v'] });
    assert.deepEqual(failures(placed), ['space u, v', 'time date']);
    await rejects(fit.residuals({ coordinates: ['u', 'v'] }), /coordinates: "u" is no column/);
    await rejects(fit.residuals({ coordinates: ['w'] }), /must name two columns/);
    await rejects(fit.residuals({ data: { u: [1, 2] } }), /2 rows/);
    await rejects(
      fit.residuals({ data: { u: times(100, (i) => `a${i % 2}`) }, time: 'u' }),
      /"u" holds text/,
    );
  });

  it('find extra zeros, and name the family to try', async () => {
    const counts = () =>
      times(100, () =>
        uniform() < 0.3 ? 0 : times(40, () => Number(uniform() < 0.1)).reduce((a, b) => a + b),
      );
    const { tests } = await (
      await hmsc({ Y: species(counts), distr: 'exact poisson' }).sample(RUN)
    ).residuals();
    const zeros = tests.find(({ test }) => test === 'zeros');
    assert.ok(zeros?.failed && zeros.size > 0.15 && zeros.species.length > 0);
    assert.match(zeros.remedy, /zi_poisson/);
  });
});
