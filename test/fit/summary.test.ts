import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { InputError } from '../../src/errors';
import { callSync } from '../../src/native';
import { generator, refuses, rejects, times } from '../model/survey';
import cases from './fixtures/posterior.json';
import { madeUpFit, smallModel } from './made-up';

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
  it('give a value or an InputError for any sizes', () => {
    const small = fc.oneof({ weight: 9, arbitrary: fc.nat(3) }, fc.constantFrom(-1, 2 ** 31 - 1, 0.5));
    const floats = fc
      .constantFrom(0, 12, 12, 36)
      .chain((n) => fc.float32Array({ minLength: n, maxLength: n }));
    const cells = fc.int32Array({ min: -1, max: 2, maxLength: 2 });
    const chains = fc.array(floats, { maxLength: 2 });
    const operand = fc.record({ chains, size: small, step: small, cells });
    const range = { first: small, every: small, count: fc.nat(12) };
    const part = fc.record({ left: operand, right: fc.option(operand, { freq: 2 }), terms: small, ...range });
    const input = fc.record({
      ...{
        parts: fc.array(part, { maxLength: 2 }),
        probabilities: fc.float64Array({ min: 0, max: 1, maxLength: 2 }),
      },
      ...{ chain: small, label: small, ...range },
      ...{ chains, factors: fc.nat(3), length: small, byDiagonal: fc.boolean(), species: small, kept: cells },
    });
    const answered = new Set();
    const operations = ['diagnose', 'gatherCells', 'formatCells', 'findSignFlips', 'associations'];
    const holds = (given) => {
      for (const operation of operations) {
        try {
          callSync(operation, given);
          answered.add(operation);
        } catch (error) {
          assert.ok(error instanceof InputError, error.stack);
        }
      }
    };
    fc.assert(fc.property(input, holds), { seed: 1, numRuns: 1500 });
    assert.ok(answered.size >= 4, [...answered].join());
  });
});
