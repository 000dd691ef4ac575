import { fittedModelIn } from '../../src/api/fit';
import assert from 'node:assert/strict';
import { community, hmsc, loadFit, merge } from '../../src';
import { weakestFactor } from '../../src/fit/spare-factors';
import { runNow } from '../../src/fit/steps';
import { judge } from '../../src/report/verdict';
import { fitOfRecord } from '../helpers/contents';
import { generator, names, times } from '../model/survey';
import { madeUpFit, madeUpRecord, smallModel } from './made-up';

const SPECIES = 30;
const { normal } = generator(5);

function modelWith(nf, units = 12) {
  const studyDesign = { plot: times(12, (i) => `p${i % units}`) };
  const Y = Object.fromEntries(names('sp', SPECIES).map((name) => [name, times(12, (i) => i % 2)]));
  const ranLevels = { plot: { prior: 'exchangeable', nf } };
  return hmsc({ Y, XFormula: '~ 1', XData: studyDesign, studyDesign, ranLevels, distr: 'probit' });
}

/** Three factors of the given sizes. The first `steady` keep their direction, and all turn among themselves. */
function loadings(steady, sizes = [1, 1, 1]) {
  const truth = times(3, () => times(SPECIES, normal));
  const draw = () => {
    const [a, b, c] = truth.map((row, h) =>
      row.map((x) => sizes[h] * (h < steady ? x + 0.3 * normal() : normal())),
    );
    const angle = 10 * normal();
    const mix = (p, q) => a.map((_, j) => p * a[j] + q * c[j]);
    return [...mix(Math.cos(angle), Math.sin(angle)), ...b, ...mix(-Math.sin(angle), Math.cos(angle))];
  };
  return { 'Lambda.0': [[3, 1, SPECIES], draw] };
}

describe('the warning of too few factors', () => {
  const RUN = { samples: 50, thin: 4 };
  const warningsOf = async (quantities, model = modelWith(3), run = RUN) =>
    (await madeUpFit(model, run, quantities)).warnings;

  it('comes if every factor keeps its direction, and is saved with the fit', async () => {
    const fit = await madeUpFit(modelWith(3), RUN, loadings(3));
    assert.match(fit.warnings.join(), /level plot may have too few factors.*Try nf: 7/);
    assert.match(String(fit), /Warning: The level plot/);
    const { reasons } = judge(fittedModelIn(fit), {
      diagnostics: [],
      quoted: [],
      checks: 'none',
      residuals: 'none',
      validation: 'none',
    });
    assert.ok(reasons.some(({ trust, detail }) => trust === 'caution' && detail === fit.warnings[0]));
    assert.deepEqual((await loadFit(await fit.toBytes())).warnings, fit.warnings);
  });

  it('does not come if a factor is spare, however large it is, or if the weakest is tiny', async () => {
    assert.deepEqual(await warningsOf(loadings(2)), []);
    assert.deepEqual(await warningsOf(loadings(0)), []);
    assert.deepEqual(await warningsOf(loadings(3, [1, 1, 0.1])), []);
  });

  it('does not come if there can be no more factors, or if the run is too short to tell', async () => {
    assert.deepEqual(await warningsOf(loadings(3), modelWith(3, 3)), []);
    assert.deepEqual(await warningsOf(loadings(3), modelWith(3), { samples: 50 }), []);
  });

  it('comes for a simulated community of rank 4 with 2 factors, and not with 8', async () => {
    const random = generator(1).normal;
    const scores = times(80, () => times(4, random));
    const species = () => {
      const weights = times(4, random);
      return scores.map((site) => site.reduce((sum, score, h) => sum + score * weights[h], random()));
    };
    const Y = Object.fromEntries(names('sp', 16).map((name) => [name, species()]));
    const run = { chains: 1, warmup: 100, samples: 200, seed: 1, threads: 1 };
    const fitWith = (nf) => community({ Y, formula: '~ 1', family: 'normal', nf }).sample(run);
    assert.match((await fitWith(2)).warnings.join(), /Try nf: \{ "residual": 6 \}/);
    assert.deepEqual((await fitWith(8)).warnings, []);
  });

  it('rests on the least eigenvalue and the widest angle', () => {
    // The draws span the planes (x, y) and (x, y turned by 60° towards z), scaled by species.
    const [cos, sin] = [0.5, Math.sqrt(0.75)];
    const draws = [
      [7, 0, 0, 0, cos * 2, 0],
      [7, 0, 0, 0, cos * 2, sin],
    ];
    const quantity = { shape: [2, 1, 3], chains: [Float32Array.from(draws.flat())] };
    const { share, overlap } = runNow(weakestFactor(quantity, 2));
    // With each species scaled to a like sum of squares, the second plane holds (0, 1, √2).
    assert.ok(Math.abs(share - 0.5) < 1e-3 && Math.abs(overlap - 1 / 3) < 1e-3, `${share} ${overlap}`);
  });
});

describe('divergent trajectories', () => {
  const Beta = [[2, 3], () => times(6, normal)];
  function fitWith(counts, options = {}) {
    const record = madeUpRecord(smallModel(), { samples: 1000, ...options }, { Beta });
    const chains = record.chains.map((chain) => ({ ...chain, divergences: counts[chain.id] }));
    const quantities = record.quantities.map((each) => ({
      ...each,
      chains: each.chains.slice(0, chains.length),
    }));
    return fitOfRecord({ ...record, chains, quantities });
  }

  it('are counted, and warned of only if they are many', async () => {
    const [few, many, unknown] = [await fitWith([3, 9]), await fitWith([3, 200]), await fitWith([])];
    assert.deepEqual([few.convergence.divergences, few.warnings], [12, []]);
    assert.match(
      many.warnings.join(),
      /203 of the 2,000 trajectories .* diverged \(20% in the worst chain\)/,
    );
    assert.deepEqual(['divergences' in unknown.convergence, unknown.warnings], [false, []]);
  });

  it('are those of the core, which an untuned sampler makes on large counts', async () => {
    const Y = { a: [0, 9000, 2, 0, 40000, 1], b: [7000, 2, 1, 0, 2, 90000] };
    const model = smallModel({ Y, distr: 'poisson' });
    const fit = await model.sample({ chains: 1, warmup: 0, samples: 60, seed: 1, threads: 1 });
    assert.ok(fit.convergence.divergences >= 20, String(fit.convergence.divergences));
    assert.match(fit.warnings.join(), /diverged/);
  });

  it('are kept through saving and merging', async () => {
    const [first, second] = [await fitWith([3, 200], { chain: 1 }), await fitWith([3, 200], { chain: 2 })];
    const whole = await merge([first, await loadFit(await second.toBytes())]);
    assert.deepEqual([whole.convergence.divergences, whole.warnings.length], [203, 1]);
  });
});

describe('the warning of too much thinning', () => {
  it('comes if predictions would rest on a handful of draws', async () => {
    const quantities = {
      'Lambda.0': [[1, 1, 3], () => times(3, normal)],
      'Eta.0': [[1, 3], () => times(3, normal)],
    };
    const warningsAt = async (siteThin) =>
      (await madeUpFit(smallModel({}, {}), { samples: 100, siteThin }, quantities)).warnings;
    assert.match((await warningsAt(50)).join(), /siteThin 50, predictions .* only 4 draws/);
    assert.deepEqual(await warningsAt(5), []);
  });
});
