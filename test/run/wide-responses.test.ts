import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { generator, keyed, names, times } from '../model/survey';

describe('normal responses whose factors are a million times their noise', () => {
  it('share their variance between Omega and sigma, with nothing added by rounding', async () => {
    const [sites, species] = [names('s', 60), names('sp', 5)];
    const { normal } = generator(1);
    const [first, second] = times(2, () => times(sites.length, normal));
    const columns = species.map((_, j) =>
      sites.map((_, i) => 8e5 * first[i] + 3e5 * (j - 1) * second[i] + normal()),
    );
    const fit = await hmsc({
      Y: keyed('Y', sites, Object.fromEntries(species.map((name, j) => [name, columns[j]]))),
      studyDesign: keyed('studyDesign', sites, { site: sites }),
      ranLevels: { site: { nfMin: 2, nfMax: 2 } },
    }).sample({ warmup: 500, samples: 500, seed: 1 });

    species.forEach((name, j) => {
      const meanOf = (parameter) => fit.summary(parameter, { species: [name] }).column('mean')[0];
      const observed = columns[j].reduce((sum, value) => sum + value ** 2, 0) / sites.length;
      const ratio = (meanOf('Omega') + meanOf('sigma')) / observed;
      assert.ok(ratio > 0.5 && ratio < 2, `${name}: ${ratio}`);
    });
  });
});
