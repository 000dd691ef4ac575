import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { callSync } from '../../src/native';
import { InputError } from '../../src/support/errors';
import { generator, refuses, rejects, times } from '../model/survey';
import cases from './fixtures/posterior.json';
import { madeUpFit, replaceAlong, smallModel } from './made-up';

const fitOfSeries = (chains) =>
  madeUpFit(
    smallModel(),
    { chains: chains.length, samples: chains[0].length },
    { rho: [[], (c, d) => [chains[c][d]]] },
  );

describe('fit.summary', () => {
  for (const [name, { chains, expected }] of Object.entries(cases)) {
    it(`agrees with R's posterior: ${name}`, async () => {
      const fit = await fitOfSeries(chains.map((chain) => chain.map((value) => value / 256)));
      const row = fit.summary('rho').row('rho');
      for (const [key, value] of Object.entries(expected)) {
        const agrees =
          value === null ? Number.isNaN(row[key]) : Math.abs(row[key] - value) <= 2e-5 * Math.abs(value);
        assert.ok(agrees, `${key} is ${row[key]}, not ${value}`);
      }
    });
  }

  it('finds the effective size of a long autoregressive chain', async () => {
    const { normal } = generator(1);
    let x = 0;
    const fit = await fitOfSeries(times(2, () => times(20_000, () => (x = 0.8 * x + normal()))));
    const ratio = fit.summary('rho').row('rho').essBulk / (40_000 / 9);
    assert.ok(ratio > 0.85 && ratio < 1.15, String(ratio));
  });

  it('gives no figure for draws that are not finite, and does not call them converged', async () => {
    const { normal } = generator(2);
    const fit = await fitOfSeries(times(2, () => times(500, (draw) => (draw === 7 ? Infinity : normal()))));
    assert.ok(Number.isNaN(fit.summary('rho').row('rho').mean));
    assert.match(fit.convergence.message, /has not converged.*rho \(not finite\)/);
  });

  describe('of a matrix', () => {
    let fit;
    before(async () => {
      const Beta = [[2, 3], (chain, draw) => times(6, (cell) => 100 * cell + 20 * chain + draw)];
      fit = await madeUpFit(smallModel(), {}, { Beta });
    });

    it('names each cell, and keeps the species asked for', () => {
      const table = fit.summary('Beta', { species: ['c', 'A'], probabilities: [0, 0.07] });
      const cells = ['(Intercept),a', '(Intercept),c', 'depth,a', 'depth,c'];
      assert.deepEqual(
        table.column('parameter'),
        cells.map((cell) => `Beta[${cell}]`),
      );
      assert.deepEqual(table.column('mean'), [19.5, 219.5, 319.5, 519.5]);
      assert.deepEqual(table.columns.slice(3, 5), ['q0', 'q7']);
    });

    it('gives the same on other threads, and can be aborted', async () => {
      assert.deepEqual(
        (await fit.summaryAsync('Beta', { threads: 2 })).toJSON(),
        fit.summary('Beta').toJSON(),
      );
      await assert.rejects(fit.summaryAsync('Beta', { signal: AbortSignal.abort() }), { name: 'AbortError' });
    });

    it('refuses what it does not know, with a near match', async () => {
      refuses(() => fit.summary('beta'), /no parameter "beta"/, /Did you mean "Beta"/);
      refuses(() => fit.summary('Beta', { species: ['zebra'] }), /no species "zebra"/);
      refuses(() => fit.summary('Beta', { specie: ['a'] }), /Unknown option "specie"/);
      refuses(() => fit.summary('Beta', { probabilities: [95] }), /probabilities/);
      refuses(() => fit.summary(3), /parameter must be/);
      await rejects(fit.summaryAsync('Beta', { level: 'plot' }), /no level "plot"/);
      await rejects(fit.drawsAsync('Beta', null), /must be an object/);
    });

    it('prints, and survives JSON.stringify', () => {
      assert.match(inspect(fit), /6 sites, 3 species[^]*2 chains of 20 draws[^]*has not converged/);
      assert.deepEqual(JSON.parse(JSON.stringify(fit)).parameters, ['Beta']);
      assert.equal(JSON.parse(JSON.stringify(fit.draws('Beta'))).values.length, 240);
    });
  });
});

describe('the operations on cells', () => {
  const chains = () => times(2, () => Float32Array.from(times(48, Math.sin)));
  const operand = () => ({ chains: chains(), size: 6, step: 3, cells: Int32Array.of(0, 2) });
  const parts = () => [{ left: operand(), right: operand(), terms: 2, first: 0, every: 1, count: 8 }];
  const inputs = {
    diagnose: () => ({ parts: parts(), probabilities: Float64Array.of(0.5) }),
    gatherCells: () => ({ parts: parts(), chain: 1, first: 2, count: 6 }),
    formatCells: () => ({ parts: parts(), chain: 1, first: 2, count: 6, label: 2 }),
    findSignFlips: () => ({ chains: chains(), factors: 2, length: 3, byDiagonal: false }),
    associations: () => ({ chains: chains(), factors: 2, species: 3, kept: Int32Array.of(0, 2) }),
  };
  const values = fc.oneof(
    fc.nat(9),
    fc.constantFrom(-1, 0.5, 2 ** 31 - 1, NaN, true, null, []),
    fc.float32Array({ minLength: 48, maxLength: 49 }),
    fc.float64Array({ maxLength: 2 }),
    fc.int32Array({ min: -1, max: 7, maxLength: 3 }),
  );

  for (const [operation, valid] of Object.entries(inputs)) {
    it(`${operation} gives a value or an InputError, whichever field is changed`, () => {
      assert.ok(callSync(operation, valid()));
      const holds = (route, value) => {
        try {
          callSync(operation, replaceAlong(valid(), route, value));
        } catch (error) {
          assert.ok(error instanceof InputError, error.stack);
        }
      };
      fc.assert(fc.property(fc.array(fc.nat(99), { minLength: 1 }), values, holds), {
        seed: 1,
        numRuns: 400,
      });
    });
  }
});
