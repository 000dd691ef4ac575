import assert from 'node:assert/strict';
import { PICTURE_NAMES } from '../../src/plot';
import { fitOfKind, MODEL_KINDS } from '../helpers/model-kinds';
import { rejects } from '../model/survey';
import { AWKWARD, elements, texts } from './reading';

const MAPPED = [
  'Full',
  'NNGP',
  'GPP',
  'exchangeable and ranked ranges',
  'a formula',
  'curves, slopes and time',
];
const NAMING_SPECIES = ['effects', 'associations', 'variance', 'skill'];
const NOT_A_VALUE = /NaN|undefined|Infinity|\[object|\bnull\b/;

/** Why each picture that a kind of model lacks is refused. */
function refusalsOf(kind, fit) {
  return {
    traits: kind !== 'traits and tree' && /no traits/,
    map: !MAPPED.includes(kind) && (kind === 'distMat' ? /no coordinates/ : /no spatial level/),
    ordination: fit.levels.length === 0 && /no latent factors/,
    associations:
      (fit.levels.length === 0 && /no latent factors/) || (kind === 'one species' && /two species/),
    gradient: kind === 'no covariates' && /no covariates/,
    curves: kind === 'no covariates' && /no covariates/,
  };
}

describe('every picture and the report, on a loaded fit', () => {
  for (const { name: kind } of MODEL_KINDS) {
    it(kind, async () => {
      const fit = await fitOfKind(kind);
      const refusals = refusalsOf(kind, fit);
      for (const name of PICTURE_NAMES) {
        if (refusals[name]) {
          await rejects(fit.plot(name), refusals[name]);
          continue;
        }
        const { svg, title, caption } = await fit.plot(name, name === 'associations' ? { support: 0.5 } : {});
        assert.doesNotMatch(svg + caption, NOT_A_VALUE, name);
        const shown = texts(svg);
        assert.ok(shown.includes(title), name);
        assert.ok(elements(svg, 'path').length > 0, name);
        if (NAMING_SPECIES.includes(name)) {
          for (const species of fit.species) assert.ok(shown.includes(species), `${name}: ${species}`);
        }
      }

      const { html } = await fit.report();
      const content = html.slice(0, html.lastIndexOf('<script>'));
      assert.doesNotMatch(content, NOT_A_VALUE);
      assert.doesNotMatch(content, /is left out|Cannot draw|could not be checked/);
      assert.ok(!content.includes(AWKWARD));
      assert.equal(content.includes('&lt;b&gt;&amp;&quot;'), fit.species.includes(AWKWARD));
    });
  }
});
