// Valid input at the edges, and slips whose messages once misled.
import assert from 'node:assert/strict';
import { hmsc, jsdm } from '../../src';
import { asTable } from '../../src/table';
import { suggest } from '../../src/text';
import { BASE, refuses, studyDesign, times, Y } from './survey';

describe('awkward models', () => {
  it("keeps a whole-number covariate that starts every species' unnamed table, without a remark", () => {
    const table = (j) => ({ year: times(12, (i) => 2000 + i), x: times(12, (i) => Math.sin(i + j)) });
    const model = hmsc({ Y: times(12, (i) => [Math.cos(i), i / 7]), XData: [table(0), table(1)] });
    assert.deepEqual([model.covariates, model.notes], [['(Intercept)', 'year', 'x'], []]);
  });

  it("leaves the caller's tables as they were", () => {
    const responses = asTable({ a: [10, 20, 40], b: [1, 5, 2] });
    const C = asTable({ a: [1, 0.5000001], b: [0.5, 1] });
    const before = JSON.stringify([responses, C]);
    hmsc({ Y: responses, C, YScale: true });
    assert.equal(JSON.stringify([responses, C]), before);
  });

  it('finds the row at which a large C stops being a correlation matrix', () => {
    const cell = (i, j) => (i + j === 281 && Math.abs(i - j) === 1 ? -0.9 : 0.9 ** Math.abs(i - j));
    const C = times(150, (i) => times(150, (j) => cell(i, j)));
    refuses(() => hmsc({ Y: times(2, (i) => times(150, (j) => i + j)), C }), /correlations of "sp142"/);
  });

  it('checks the options of a table of associations', async () => {
    const fit = await hmsc({ ...BASE, studyDesign, ranLevels: { plot: {} } }).sample({
      warmup: 5,
      samples: 5,
    });
    refuses(() => fit.associations().toTable({ support: 95 }), /support must be .* at most 1/);
    refuses(() => fit.associations().toTable({ suport: 0.9 }), /Did you mean "support"/);
  });

  it('gives hints that make sense', () => {
    assert.deepEqual([suggest('z', ['p', 'q']), suggest('P', ['p', 'q'])], ['', ' Did you mean "p"?']);
    refuses(() => hmsc({ ...BASE, priors: { f0: 1e13 } }), /at most 1e\+12/);
    refuses(
      () => jsdm({ Y, method: 'mglmm', family: 'bernoulli', ziParam: 'covariate' }),
      /or "zi_neg_binomial"\. Set that/,
    );
  });
});
