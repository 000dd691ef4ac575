import assert from 'node:assert/strict';
import { hmsc } from '../../../src/api/front-ends';
import { definitionOf } from '../../helpers/contents';
import { BASE, COLUMNS, keyed, list, near, refuses, SITES } from '../survey';

const speciesOf = (options) => definitionOf(hmsc({ ...BASE, ...options })).spec.species;
const fixed = (value) => ({ kind: 'fixed', value });
const estimated = (name, ...parameters) => ({ kind: 'estimated', prior: { name, parameters } });

describe('distr', () => {
  it('gives each family its default dispersion, and is normal by default', () => {
    assert.deepEqual(speciesOf({ distr: ['probit', 'poisson', 'lognormal poisson'] }), [
      { family: 'probit', dispersion: fixed(1) },
      { family: 'lognormal_poisson', dispersion: fixed(0.01) },
      { family: 'lognormal_poisson', dispersion: estimated('inv_gamma', 0.5, 0.0001) },
    ]);
    assert.deepEqual(speciesOf({ distr: undefined })[2], {
      family: 'normal',
      dispersion: estimated('inv_gamma', 1, 0.01),
    });
  });

  it('takes abbreviations, the matrix and names by species alike', () => {
    const spelt = speciesOf({ distr: ['normal', 'poisson', 'lognormal poisson'] });
    assert.deepEqual(speciesOf({ distr: ['n', 'po', 'log'] }), spelt);
    assert.deepEqual(
      speciesOf({
        distr: [
          [1, 1],
          [3, 0],
          [3, 1],
        ],
      }),
      spelt,
    );
    assert.deepEqual(speciesOf({ distr: { c: 'lognormal poisson', a: 'normal', b: 'poisson' } }), spelt);
    assert.deepEqual(
      speciesOf({
        distr: [
          [1, 0],
          [2, 0],
          [2, 0],
        ],
      })[0],
      { family: 'normal', dispersion: fixed(1) },
    );
  });

  it('refuses what is ambiguous, unknown or of the wrong length', () => {
    refuses(() => speciesOf({ distr: 'p' }), /"probit" or "poisson"/);
    refuses(() => speciesOf({ distr: 'neg' }), /not a family/);
    refuses(
      () => speciesOf({ distr: ['probit', 'probti', 'probit'] }),
      /species "b"/,
      /Did you mean "probit"/,
    );
    refuses(() => speciesOf({ distr: ['probit', 'probit'] }), /2 entries, but Y has 3 species/);
    refuses(
      () =>
        speciesOf({
          distr: [
            [1, 1],
            [4, 0],
            [3, 1],
          ],
        }),
      /species "b" is \[4, 0\]/,
    );
  });

  it('takes the further families with their priors', () => {
    const distr = ['bernoulli', 'zi_poisson', 'zi_neg_binomial'];
    assert.deepEqual(speciesOf({ distr, priors: { kappa: 'gamma(2, 0.5)' } }), [
      { family: 'binomial', usesTrials: false },
      { family: 'zi_poisson', zeroInflation: estimated('beta', 1, 1) },
      {
        family: 'zi_neg_binomial',
        dispersion: estimated('gamma', 2, 0.5),
        zeroInflation: estimated('beta', 1, 1),
      },
    ]);
    refuses(() => speciesOf({ distr, priors: { zi: 'beta(1)' } }), /priors.zi/);
    refuses(() => speciesOf({ priors: { kappa: 'gamma(1, 1)' } }), /priors.kappa has no effect/);
  });

  it('takes aSigma and bSigma for all species or for each', () => {
    const species = speciesOf({ distr: 'normal', priors: { aSigma: 3, bSigma: [4, 5, 6] } });
    assert.deepEqual(species[1].dispersion, estimated('inv_gamma', 3, 5));
  });

  it('takes Ntrials as a number, a list or a column', () => {
    const visits = [1, 2, 3, 4, 5, 6];
    const trials = (Ntrials) =>
      list(definitionOf(hmsc({ ...BASE, XData: { visits }, distr: 'binomial', Ntrials })).spec.trials);
    assert.deepEqual(trials(3), [3, 3, 3, 3, 3, 3]);
    assert.deepEqual(trials(Int32Array.from(visits)), visits);
    assert.deepEqual(trials('visits'), visits);
    refuses(() => trials(undefined), /needs Ntrials/);
    refuses(() => trials([1, 2]), /2 entries for 6 sites/);
    refuses(() => hmsc({ ...BASE, Ntrials: 2 }), /Ntrials has no effect/);
  });
});

describe('responses', () => {
  const withCell = (value, options) =>
    hmsc({ ...BASE, Y: keyed('Y', SITES, { ...COLUMNS, b: COLUMNS.b.with(3, value) }), ...options });

  it('names the cell that its family cannot take', () => {
    refuses(() => withCell(2), /"s4".*"b"/, /value is 2.*probit family takes only 0 and 1/);
    refuses(() => withCell(-1, { distr: 'poisson' }), /"s4".*"b"/, /negative count/);
    refuses(() => withCell(0.5, { distr: 'neg_binomial' }), /whole numbers/);
    refuses(() => withCell(4, { distr: 'binomial', Ntrials: 3 }), /only 3 trials/);
    refuses(() => withCell(Infinity, { distr: 'normal' }), /"s4".*"b"/, /finite/);
  });

  it('keeps gaps', () => {
    assert.ok(Number.isNaN(definitionOf(withCell(null)).spec.responses.values[9]));
  });

  it('standardises only the normal species, over their observed cells', () => {
    const Y = { size: [2, null, 4, 6], seen: [1, 0, 0, 1] };
    const { spec, responseScaling } = definitionOf(hmsc({ Y, distr: ['normal', 'probit'], YScale: true }));
    assert.deepEqual(list(spec.responses.values), [-1, NaN, 0, 1, 1, 0, 0, 1]);
    near([...responseScaling.centres, ...responseScaling.scales], [4, 0, 2, 1]);
  });
});
