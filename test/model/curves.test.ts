import assert from 'node:assert/strict';
import { community, hmsc, jsdm, loadFit } from '../../src';
import { applyDesign, buildDesign } from '../../src/formula';
import { columnsOf, dot } from '../../src/matrix';
import { toTable } from '../../src/table';
import { generator, refuses, times } from './survey';

const random = generator(11);
const data = times(150, () => ({ depth: 40 * random.uniform() ** 1.5, day: 365 * random.uniform() }));
const close = (found, wanted, within) =>
  assert.ok(Math.abs(found - wanted) <= within, `${found} is not ${wanted}`);

describe('the basis of s()', () => {
  const table = toTable(data, 'data');
  const basisOf = (formula, variable) => {
    const { recipe, matrix } = buildDesign(formula, table, 'formula');
    const stored = JSON.parse(JSON.stringify(recipe));
    const at = (values) => columnsOf(applyDesign(stored, toTable({ [variable]: values }, 'new')).matrix);
    return { at, fitted: columnsOf(matrix) };
  };
  const secondDifferences = (column) =>
    column.slice(2).map((value, i) => value - 2 * column[i + 1] + column[i]);

  function checkEqualRoughness(columns) {
    const bends = columns.map(secondDifferences);
    const roughness = dot(bends[0], bends[0]);
    bends.forEach((a, i) => bends.forEach((b, j) => close(dot(a, b) / roughness, Number(i === j), 2e-3)));
  }

  it('makes roughness the sum of the squared coefficients, and is straight beyond the data', () => {
    const { at } = basisOf('~ 0 + s(depth)', 'depth');
    checkEqualRoughness(at(times(5000, (i) => i / 100 - 5)).slice(1));
    for (const beyond of [
      [-300, -200, -100],
      [41, 541, 1041],
    ])
      for (const column of at(beyond)) close(secondDifferences(column)[0], 0, 1e-9);
  });

  it('leaves the level and the trend to other columns, and has a mean square of 1', () => {
    const { at, fitted } = basisOf('~ s(depth, k = 6)', 'depth');
    assert.equal(fitted.length, 6);
    assert.deepEqual(
      [...fitted[1]],
      data.map(({ depth }) => depth),
    );
    for (const column of fitted.slice(2))
      for (const plain of fitted.slice(0, 2)) close(dot(column, plain), 0, 1e-8);
    close(
      fitted.slice(2).reduce((sum, column) => sum + dot(column, column), 0),
      data.length,
      1e-8,
    );
    at([data[7].depth]).forEach(([value], k) => close(value, fitted[k][7], 1e-12));
  });

  it('joins the ends of a cycle', () => {
    const { at } = basisOf('~ 0 + s(day, period = 365)', 'day');
    checkEqualRoughness(at(times(3652, (i) => i / 10)));
    for (const [first, later] of at([3, 3 + 2 * 365])) close(first, later, 1e-12);
  });
});

describe('a model with s()', () => {
  const peaks = (depth) => Math.exp(-(((depth - 8) / 4) ** 2)) + Math.exp(-(((depth - 28) / 6) ** 2));
  const Y = data.map(({ depth }, i) => ({
    ...Object.fromEntries(times(5, (j) => [`common${j}`, 2 * peaks(depth) + 0.3 * random.normal()])),
    // Never recorded near its second peak.
    patchy: depth > 18 && depth < 37 && i > 0 ? null : 2 * peaks(depth) + 0.3 * random.normal(),
  }));
  const options = { Y, data, family: 'normal', residual: false };
  const refusesFormula = (formula, message, more = {}) =>
    refuses(() => community({ ...options, formula, ...more }), message);
  let fit;
  before(async () => {
    const model = community({ ...options, formula: '~ s(depth) + s(day, period = 365)' });
    fit = await model.sample({ seed: 1, chains: 2, warmup: 150, samples: 150 });
  });

  it('finds two peaks, lends them to a species without data there, and leaves an idle curve flat', async () => {
    const depth = [8, 18, 28];
    const predicted = await (
      await loadFit(await fit.toBytes())
    ).predict({ data: { depth, day: [1, 100, 200] } });
    for (const [species, within] of [
      ['common0', 0.25],
      ['patchy', 0.6],
    ] as const)
      predicted
        .toTable()
        .column(species)
        .forEach((value, i) => close(value, 2 * peaks(depth[i]), within));
    const [ofDepth, ofDay] = fit.summary('curveScale').column('mean');
    assert.ok(ofDepth > 1 && ofDay < 0.15, `${ofDepth} and ${ofDay}`);
  });

  it('is one term of the variance partition, and predicts held-out sites', async () => {
    const { terms, curves } = await fit.effects();
    assert.deepEqual(
      [terms.filter(({ name }) => name.startsWith('s(')), curves.map(({ covariate }) => covariate)],
      [[], ['depth', 'day']],
    );
    const { components } = await fit.variancePartition();
    assert.deepEqual(
      components.map(({ name }) => name),
      ['s(depth)', 's(day, period = 365)'],
    );
    assert.ok(components[0].meanShare > 0.95);
    const skill = (await fit.crossValidate({ folds: 2 })).toTable().column('R2');
    assert.ok(skill[0] > 0.7, String(skill));
  });

  it("gives a hurdle's presences curves and slopes of their own", async () => {
    const catches = data.map(({ depth }) =>
      Object.fromEntries(
        times(3, (j) => [
          `fish${j}`,
          4 * peaks(depth) - 2 > random.normal() ? Math.exp(0.2 * random.normal()) : 0,
        ]),
      ),
    );
    const grouped = data.map((row, i) => ({ ...row, boat: i % 4 }));
    const model = community({
      ...options,
      Y: catches,
      data: grouped,
      formula: '~ s(depth) + (day | boat)',
      family: 'hurdle_gamma',
    });
    const hurdle = await model.sample({ seed: 1, chains: 1, warmup: 100, samples: 100 });
    const [ofAmounts, ofPresences] = hurdle.summary(['curveScale', 'curveScalePresence']).column('mean');
    assert.ok(ofPresences > 5 * ofAmounts, `${ofPresences} and ${ofAmounts}`);
    const { mean } = await hurdle.predict({ data: { depth: [18, 28], day: [99, 99], boat: [1, 1] } });
    assert.ok(mean[0][0] < 0.3 && mean[1][0] > 0.7, String(mean));
    assert.equal((await hurdle.part('presence').variancePartition()).components.length, 3);
  });

  it('counts only the other columns in the priors of Gamma and V', () => {
    const priors = { V0: [4, 1], deviationScale: 'gamma(2, 4)' };
    const model = hmsc({ Y, XData: data, XFormula: '~ s(depth)', priors });
    assert.match(String(model), /V: inverse Wishart with 3 degrees[^]*deviationScale: gamma\(2, 4\)/);
  });

  it('refuses what it cannot be, and says what to write', () => {
    refusesFormula('~ s(depth, day)', /takes one variable.*gp\(\)/);
    refusesFormula('~ s(depth, by = day)', /a curve in each group/);
    refusesFormula('~ s(depth):day', /part of an interaction/);
    refusesFormula('~ I(2 * s(depth))', /a term of its own/);
    refusesFormula('~ s(day, bs = "cc")', /s\(day, period = 365\)/);
    refusesFormula('~ s(day, bs = "re")', /Leave out bs/);
    refusesFormula('~ s(day, period = 0)', /period above 0/);
    refusesFormula('~ s(round(day), period = 1)', /one point of its cycle/);
    refusesFormula('~ 0 + s(day, period = 365)', /needs an intercept/);
    refusesFormula('~ s(depth, k = 2)', /k from 3 to 40/);
    refusesFormula('~ s(round(depth / 10), k = 8)', /needs 8 distinct values.*has 5\. Lower k/);
    refusesFormula('~ s(sign(depth - 9))', /needs 3 distinct values/);
    refusesFormula('~ depth', /priors.curveScale has no effect/, { priors: { curveScale: 'normal(0, 1)' } });
    refusesFormula('~ depth', /traitFormula: "s\(mass\)".*ns\(\)/, {
      traits: { mass: times(6, (j) => j) },
      traitFormula: '~ s(mass)',
    });
    refuses(
      () => hmsc({ Y, XData: data, XFormula: '~ s(depth)', XSelect: [{ covGroup: 2, q: 0.5 }] }),
      /XSelect/,
    );
    refuses(
      () =>
        jsdm({
          Y: Y.map(({ common0, common1 }) => ({ common0, common1 })),
          data,
          formula: '~ s(depth)',
          family: 'gaussian',
          method: 'gllvm',
          D: 1,
        }),
      /learns its own smoothness/,
    );
  });
});
