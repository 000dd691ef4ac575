// The report of models with a second linear predictor, a bounded response or one of the newer terms.
import assert from 'node:assert/strict';
import { community } from '../../src';
import { generator, names, times } from '../model/survey';

const { normal } = generator(7);
const SITES = 80;
const data = {
  site: names('s', SITES),
  depth: times(SITES, (i) => 10 + i / 2),
  heat: times(SITES, normal),
  plot: times(SITES, (i) => `p${i % 10}`),
  x: times(SITES, (i) => i % 5),
  y: times(SITES, (i) => Math.floor(i / 5) % 4),
  year: times(SITES, (i) => 2001 + Math.floor(i / 20)),
};
const shared = times(SITES, normal);
const responses = (draw, rows = SITES) =>
  Object.fromEntries(names('sp', 3).map((name) => [name, times(rows, draw)]));
const isPresent = (i) => Number((data.depth[i] - 30) / 8 + 2 * shared[i] + normal() > 0);

async function reportOf(options) {
  const model = community({ data, formula: '~ depth + heat', ...options });
  const fit = await model.sample({ chains: 2, warmup: 100, samples: 100, seed: 1 });
  const { html } = await fit.report();
  const page = html.slice(0, html.lastIndexOf('<script>'));
  assert.doesNotMatch(page, /NaN|undefined|is left out|Cannot draw|could not be checked/);
  return page;
}

describe('the report', () => {
  it("gives the effects, variance and associations of a hurdle's presences apart from its amounts", async () => {
    const page = await reportOf({
      Y: responses((i) => isPresent(i) * Math.exp(normal())),
      family: 'hurdle_lognormal',
    });
    assert.match(page, /<b>Presence\.<\/b> 3 of 3 species respond clearly.*?depth \(3 positively/);
    assert.match(
      page,
      /<b>Presence\.<\/b> At the level of sites, 3 of 3 pairs of species are associated positively/,
    );
    assert.match(page, /<b>The amount where present\.<\/b> At the level of sites, no pair/);
    assert.match(page, /Variance partition, for presence/);
  });

  it('gives the effects on detection, and says that it did not test them', async () => {
    const visits = { site: times(3 * SITES, (k) => data.site[k % SITES]), wind: times(3 * SITES, normal) };
    const page = await reportOf({
      Y: responses((k) => Number(data.heat[k % SITES] > -0.5 && normal() > 1.5 * visits.wind[k]), 3 * SITES),
      detection: { data: visits, site: 'site', formula: '~ wind' },
      family: 'occupancy',
    });
    assert.match(
      page,
      /<b>Detection\.<\/b> 3 of 3 species respond clearly to wind \(0 positively, 3 negatively/,
    );
    assert.match(page, /Not tested\. Detection/);
  });

  it('counts no check that could hardly fail', async () => {
    const page = await reportOf({
      Y: responses((i) => i % 3),
      formula: '~ s(depth) + (0 + heat | plot) + gp(x, y, time = year)',
      family: 'ordinal',
    });
    assert.doesNotMatch(page, /species&#39; largest responses|likeness in time/);
    assert.match(page, /already has a flexible one along &quot;depth/);
    assert.match(page, /In the random slopes \(heat \| plot\)/);
  });

  it('suggests a hurdle for too many zeros', async () => {
    const Y = responses(() => (normal() > 0.7 ? 0 : Math.round(20 + 5 * Math.tanh(normal()))));
    assert.match(
      await reportOf({ Y, family: 'poisson', residual: false }),
      /Try the family zi_poisson or hurdle_poisson/,
    );
  });
});
