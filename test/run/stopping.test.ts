import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { runNow } from '../../src/fit/steps';
import { checkConvergence } from '../../src/run/stopping';
import { madeUpFit, madeUpRecord, smallModel } from '../fit/made-up';
import { generator, names, studyDesign, times } from '../model/survey';

const RUN = { chains: 4, samples: 1000 };

/** Independent draws of Beta, to the last cell of which `change` is applied. */
function betaWith(change) {
  const { normal } = generator(1);
  return { Beta: [[2, 3], (chain, draw) => [...times(5, normal), change(normal(), chain, draw)]] };
}

const check = (quantities, model = smallModel()) =>
  runNow(checkConvergence(madeUpRecord(model, RUN, quantities)));

describe('the convergence check', () => {
  it('passes independent draws', () => {
    assert.match(check(betaWith((x) => x)).convergence.message, /^Converged: .* 6 monitored values/);
  });

  it('is not held up by constant or discrete draws', () => {
    assert.ok(check(betaWith(() => 1)).convergence);
    assert.ok(check(betaWith((x) => (x > 0 ? 1 : 0))).convergence);
    assert.ok(check(betaWith((x, chain, draw) => (chain === 0 && draw < 100 ? 3 + x : 0))).convergence);
  });

  it('fails chains that are each stuck at a value of their own', () => {
    assert.equal(check(betaWith((_, chain) => chain % 2)).convergence, undefined);
  });

  it('fails a chain that stays apart, drops nothing, and at most doubles the run', () => {
    const { convergence, dropped, schedule } = check(betaWith((x, chain) => (chain === 2 ? x + 1 : x)));
    assert.deepEqual(
      [convergence, dropped, schedule.suspects[0], schedule.nextCheck],
      [undefined, 0, 5, 2010],
    );
  });

  it('drops early draws that hold it back, and checks again soon', () => {
    const { dropped, schedule } = check(
      betaWith((x, chain, draw) => (chain === 2 && draw < 200 ? x + 5 : x)),
    );
    assert.deepEqual([dropped, schedule.nextCheck], [250, 1085]);
  });

  it('finds a failing cell that is not among the suspects of the last check', () => {
    const record = madeUpRecord(
      smallModel(),
      RUN,
      betaWith((x, chain) => (chain === 2 ? x + 1 : x)),
    );
    const { convergence, schedule } = runNow(
      checkConvergence({ ...record, schedule: { ...record.schedule, suspects: [0, 1] } }),
    );
    assert.deepEqual([convergence, schedule.suspects[0]], [undefined, 5]);
  });

  it('looks at Omega, not at the loadings or the ranges of several factors', () => {
    const { normal } = generator(3);
    // Odd chains hold the same two factors in the other order.
    const inOrder = (chain, pair) => (chain % 2 === 0 ? pair : pair.toReversed()).flat();
    const quantities = (scale) => ({
      'Lambda.0': [
        [2, 1, 3],
        (c) => inOrder(c, [times(3, () => scale(c) * (3 + normal())), times(3, normal)]),
      ],
      'alpha.0': [[2], (chain) => inOrder(chain, [5 + normal(), normal()])],
    });
    assert.ok(
      check(
        quantities(() => 1),
        smallModel({}, {}),
      ).convergence,
    );
    assert.equal(
      check(
        quantities((chain) => 1 + chain),
        smallModel({}, {}),
      ).convergence,
      undefined,
    );
  });

  it('watches a bounded number of pairs when species are many, and every species', async () => {
    const { normal } = generator(4);
    const Y = Object.fromEntries(names('sp', 300).map((name) => [name, [0, 1, 0, 1, 1, 0]]));
    const model = hmsc({
      Y,
      XFormula: '~ 1',
      XData: studyDesign,
      studyDesign,
      ranLevels: { plot: {} },
      distr: 'probit',
    });
    const make = (chain) => times(300, (j) => normal() + (j === 211 ? 9 * chain : 0));
    const { convergence } = await madeUpFit(model, { samples: 100 }, { 'Lambda.0': [[1, 1, 300], make] });
    assert.equal(convergence.monitored, 1200);
    assert.equal(convergence.worst[0].parameter, 'Omega[plot,sp212,sp212]');
  });
});

describe('the verdict on a long run of fixed length', () => {
  it('names the place, with the figures of all the draws', async () => {
    const fit = await madeUpFit(
      smallModel(),
      RUN,
      betaWith((x, chain) => (chain === 2 ? x + 1 : x)),
    );
    const { parameter, rhat, essBulk, essTail } = fit.summary('Beta').row('Beta[depth,c]');
    assert.deepEqual(fit.convergence.worst[0], { parameter, rhat, essBulk, essTail });
    assert.match(
      fit.convergence.message,
      /has not converged.*Worst: Beta\[depth,c\] \(R-hat 1\.\d+, ESS \d+\)\. The chains/,
    );
  });

  it('passes what falls short only in the thinned draws that it screens', async () => {
    const { convergence } = await madeUpFit(
      smallModel(),
      { ...RUN, until: { ess: 2800 } },
      betaWith((x) => x),
    );
    assert.ok(convergence.converged, convergence.message);
  });
});
