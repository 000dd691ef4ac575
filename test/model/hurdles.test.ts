import assert from 'node:assert/strict';
import { community, hmsc, loadFit } from '../../src';
import { constantFit, drawsAt, mean, near, phi, sum } from '../analysis/support';
import { definitionOf } from '../helpers/contents';
import { generator, rejects, times } from './survey';

const random = generator(5);
const sites = times(300, (i) => ({ site: `s${i + 1}`, depth: random.normal(), effort: 1 + (i % 3) }));
const SPECIES = ['cod', 'crab', 'eel', 'ray'];

function positiveCount(rate) {
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < rate; time -= Math.log(random.uniform())) count++;
  return count || positiveCount(rate);
}

// Depth makes every species rarer, and more numerous where it is. Crab and ray occur together.
const Y = sites.map(({ site, depth, effort }, i) => {
  const hidden = random.normal();
  const count = (j) =>
    0.3 - depth + 1.5 * (j % 2) * hidden + random.normal() > 0
      ? positiveCount(effort * Math.exp(1 + 0.4 * depth))
      : 0;
  return { site, ...Object.fromEntries(SPECIES.map((name, j) => [name, (i + j) % 13 ? count(j) : null])) };
});
const family = ['hurdle_poisson', 'hurdle_neg_binomial', 'neg_binomial', 'hurdle_poisson'];
const options = { Y, data: sites, formula: '~ depth + offset(log(effort))', family, nf: 2 };
const HURDLES = [0, 1, 3];

describe('a model with hurdles', () => {
  let fit;
  before(async () => {
    const sampled = await community(options).sample({ chains: 2, warmup: 150, samples: 150, seed: 1 });
    fit = await loadFit(await sampled.toBytes());
  });

  it('tells the effects on presence from those on the amount', async () => {
    const slopes = (name) =>
      fit
        .summary(name, { species: ['cod', 'crab', 'ray'] })
        .column('mean')
        .slice(3);
    near(slopes('Beta'), [0.4, 0.4, 0.4], 0.1);
    // Presences say little about the size of their effects beside that of the factors.
    near(slopes('BetaPresence'), [-1, -1, -1], 0.7);
    const presence = fit.part('presence');
    assert.deepEqual(presence.species, ['cod', 'crab', 'ray']);
    assert.deepEqual(presence.draws('Omega').values, fit.draws('OmegaPresence').values);
    assert.ok(presence.associations().mean[1][2] > 0.7);
    assert.ok((await presence.variancePartition()).components[1].shares[1] > 0.4);
    assert.match((await fit.report()).html, /on the amount where present[^]*covariates on presence/);
  });

  it('predicts presence, the amount given presence, and their product', async () => {
    const asked = { data: sites.slice(0, 5).map(({ depth, effort }) => ({ depth, effort })), draws: true };
    const [expected, presence, amount] = await Promise.all(
      ['expected', 'presence', 'whenPresent'].map((type) => fit.predict({ ...asked, type })),
    );
    near(
      expected.draws.values,
      presence.draws.values.map((p, at) => p * amount.draws.values[at]),
      1e-9,
    );
    const alone = await fit.part('presence').predict(asked);
    HURDLES.forEach((j, k) => near(drawsAt(alone, 2, k), drawsAt(presence, 2, j), 1e-9));
  });

  it('has the likelihood of both parts, with the offset in the amounts alone', async () => {
    const known = await constantFit(
      community({ ...options, family: 'hurdle_poisson', residual: false, nf: undefined }),
      2,
      {
        Beta: [
          [2, 4],
          [1, 0, -1, 2, 0.5, 0.5, 0.25, 0],
        ],
        BetaPresence: [
          [2, 4],
          [0, 1, -1, 0.5, -1, 0, 0.5, 1],
        ],
      },
    );
    const expected = sites.map(({ depth, effort }, i) =>
      SPECIES.map((name, j) => {
        const y = Y[i][name];
        const rate = effort * Math.exp([1, 0, -1, 2][j] + [0.5, 0.5, 0.25, 0][j] * depth);
        const present = phi([0, 1, -1, 0.5][j] + [-1, 0, 0.5, 1][j] * depth);
        if (!y) return y === null ? 0 : Math.log(1 - present);
        return Math.log(present / Math.expm1(rate)) + sum(times(y, (k) => Math.log(rate / (k + 1))));
      }),
    );
    near((await known.logLikelihood({ by: 'cell', maxDraws: 1 })).draws.values, expected, 1e-6);
  });

  it('conditions a new site on both the presence and the amount of another species', async () => {
    const level = { ...options, formula: '~ 1', species: ['cod', 'crab'], family: 'hurdle_poisson', nf: 1 };
    const known = await constantFit(community(level), 4000, {
      Beta: [
        [1, 2],
        [1, 0],
      ],
      BetaPresence: [
        [1, 2],
        [0.5, 0],
      ],
      'Lambda.0': [
        [1, 1, 2],
        [-0.5, 0],
      ],
      'LambdaPresence.0': [
        [1, 1, 2],
        [1.5, 2],
      ],
    });
    const grid = times(1200, (k) => (k - 600) / 100);
    for (const cod of [0, 1, 9]) {
      const weights = grid.map((z) => {
        const [rate, present] = [Math.exp(1 - 0.5 * z), phi(0.5 + 1.5 * z)];
        return Math.exp((-z * z) / 2) * (cod ? (present * rate ** cod) / Math.expm1(rate) : 1 - present);
      });
      const exact = sum(grid.map((z, k) => weights[k] * phi(2 * z))) / sum(weights);
      const {
        mean: [[, crab]],
      } = await known.predict({ data: [{ depth: 0 }], Yc: [{ cod }], type: 'presence' });
      near(crab, exact, 0.02, `given ${cod}`);
    }
  });

  it('is measured and cross-validated on occurrence and on amount', async () => {
    const { measures } = await fit.crossValidate({ folds: 2, chains: 1, warmup: 80, samples: 40 });
    const of = (name) => mean(HURDLES.map((j) => measures.find((each) => each.name === name).values[j]));
    assert.ok(of('O.AUC') > 0.7 && of('C.SR2') > 0.4);
    await rejects(fit.part('presence').crossValidate({ folds: 2 }), /needs the whole fit/);
  });

  it("gives the presences their species' traits, tree, switches and reduced-rank columns", async () => {
    const model = hmsc({
      Y,
      XData: sites,
      XFormula: '~ depth',
      distr: family,
      TrData: SPECIES.map((species, size) => ({ species, size })),
      phyloTree: '((cod:1,eel:1):1,(crab:1.5,ray:1.5):0.5);',
      XSelect: [{ covGroup: 'depth', q: 0.5 }],
      XRRRData: sites.map(({ site, effort }) => ({ site, effort, noise: random.normal() })),
      ncRRR: 1,
      studyDesign: sites.map(({ site }, i) => ({ site, reef: `r${i % 10}` })),
      ranLevels: { reef: {} },
    });
    const { fixed, presence } = definitionOf(model).spec;
    assert.deepEqual(
      [...presence.prior.phylogeny.tips],
      HURDLES.map((j) => fixed.prior.phylogeny.tips[j]),
    );
    const short = await model.sample({ chains: 2, warmup: 60, samples: 30, seed: 1 });
    for (const name of ['Beta', 'Gamma', 'V', 'rho', 'included', 'BetaRRR', 'Omega', 'Lambda'])
      assert.ok(short.summary(`${name}Presence`).column('mean').every(Number.isFinite), name);
    const whole = await short.predict({ type: 'presence' });
    near(
      (await short.part('presence').predict()).mean,
      whole.mean.map((row) => HURDLES.map((j) => row[j])),
      1e-9,
    );
  });

  it('refuses a response outside the family, and a prediction that does not suit', async () => {
    assert.throws(
      () => community({ ...options, Y: Y.with(3, { ...Y[3], cod: 1.5 }) }),
      /"s4".*"cod".*hurdle_poisson/,
    );
    await rejects(fit.predict({ type: 'occupancy' }), /is for a whole fit with the family occupancy/);
  });
});
