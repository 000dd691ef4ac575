import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { hmsc } from '../../src/api/front-ends';
import { estimateMemory } from '../../src/model/definition/memory';
import { hmscRule } from '../../src/model/hmsc/options';
import { InputError } from '../../src/support/errors';
import { toTable } from '../../src/table';
import { definitionOf } from '../helpers/contents';
import { BASE, COLUMNS, DEPTH, keyed, list, PLOTS, refuses, SITES, studyDesign, Y } from './survey';

describe('options of a model', () => {
  it('names an unknown option and its near match, at any depth', () => {
    refuses(() => hmsc({ ...BASE, Xformula: '~ 1' }), /Unknown option "Xformula"/, /"XFormula"/);
    refuses(
      () => hmsc({ ...BASE, studyDesign, ranLevels: { plot: { nNeighbors: 3 } } }),
      /in ranLevels.plot/,
      /"nNeighbours"/,
    );
    refuses(() => hmsc({ ...BASE, constructor: 1 }), /Unknown option "constructor"/);
  });

  it('says what was expected and what came', () => {
    refuses(() => hmsc({ ...BASE, XScale: 'yes' }), /XScale must be true or false, or .*, but it is "yes"/);
    refuses(
      () => hmsc({ ...BASE, priors: { aSigma: [1, -1, 1] } }),
      /priors.aSigma \(entry 2\) must be a number/,
    );
    refuses(() => hmsc({}), /Y is missing/);
    refuses(() => hmsc(undefined), /must be an object of options/);
  });

  it('takes null as absent', () => {
    assert.deepEqual(definitionOf(hmsc({ ...BASE, X: null, phyloTree: null })), definitionOf(hmsc(BASE)));
  });

  it('gives a model or an InputError for any value of any option', () => {
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 3 }),
      fc.double(),
      fc.array(fc.array(fc.nat(3))),
      fc.constant(PLOTS),
    );
    const { properties } = hmscRule.schema;
    const keysOf = (schema) => fc.constantFrom(...Object.keys(schema.properties));
    const change = fc.oneof(
      fc.tuple(keysOf(hmscRule.schema), value).map(([key, each]) => ({ [key]: each })),
      fc.tuple(keysOf(properties.priors), value).map(([key, each]) => ({ priors: { [key]: each } })),
      fc
        .tuple(keysOf(properties.ranLevels.additionalProperties), value, fc.boolean())
        .map(([key, each, spatial]) => ({
          ranLevels: { plot: { sData: spatial ? PLOTS : null, [key]: each } },
        })),
    );
    const survives = (changed) => {
      try {
        hmsc({ ...BASE, studyDesign, ...changed }).toString();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    };
    fc.assert(fc.property(change, survives), { seed: 1, numRuns: Number(process.env.RUNS ?? 1500) });
  });
});

describe('matching tables', () => {
  const design = (options) =>
    list(
      definitionOf(hmsc({ ...BASE, XScale: false, XFormula: '~ depth - 1', ...options })).spec.fixed
        .designs[0].values,
    );
  const reversed = keyed('XData', ['extra', ...SITES.toReversed()], { depth: [99, ...DEPTH.toReversed()] });

  it('goes by row names, in any order, and leaves out extra rows', () => {
    assert.deepEqual(design({ XData: reversed }), DEPTH);
    assert.match(
      hmsc({ ...BASE, XData: reversed }).notes.join(),
      /6 sites matched by name, leaving out 1 other row/,
    );
  });

  it('goes by position where there are no names, if the counts agree', () => {
    assert.deepEqual(design({ XData: { depth: DEPTH } }), DEPTH);
    refuses(() => design({ XData: { depth: [1, 2] } }), /XData has 2 rows, but Y has 6 sites/);
  });

  it('keeps named tables in step when Y has no names', () => {
    const shuffled = studyDesign.selectRows([5, 0, 1, 2, 3, 4]);
    const definition = definitionOf(
      hmsc({ ...BASE, Y: COLUMNS, studyDesign: shuffled, ranLevels: { plot: {} } }),
    );
    assert.deepEqual(definition.sites, SITES);
    assert.deepEqual(list(definition.spec.levels[0].unitOfSite), [0, 0, 1, 1, 2, 2]);
  });

  it('goes by position for a study design whose first column is a level', () => {
    const model = hmsc({
      ...BASE,
      studyDesign: { sample: [1, 2, 3, 4, 5, 6], plot: [1, 1, 1, 2, 2, 2] },
      ranLevels: { sample: {} },
    });
    assert.ok(model.toJSON().matches.includes('studyDesign: 6 sites matched by position.'));
  });

  it('suggests the near match of a name that is missing', () => {
    const sites = ['north', 'south', 'east', 'west', 'upper', 'lower'];
    const XData = keyed('XData', sites.with(1, 'sooth'), { depth: DEPTH });
    refuses(() => hmsc({ Y: keyed('Y', sites, COLUMNS), XData }), /"south"/, /"sooth"/);
  });

  it('takes Y in long form and with species as rows', () => {
    const long = SITES.flatMap((site, i) =>
      Object.entries(COLUMNS).map(([species, values]) => ({ site, species, value: values[i] })),
    );
    const bySpecies = Object.fromEntries(
      SITES.map((site, i) => [site, Object.values(COLUMNS).map((values) => values[i])]),
    );
    for (const other of [long, keyed('Y', ['a', 'b', 'c'], bySpecies)]) {
      assert.deepEqual(definitionOf(hmsc({ ...BASE, Y: other })).spec, definitionOf(hmsc(BASE)).spec);
    }
  });

  it('takes any text as a name', () => {
    const odd = ['__proto__', 'a,b', 'x[1]'];
    const model = hmsc({
      Y: toTable(Object.fromEntries(odd.map((name) => [name, COLUMNS.a])), 'Y'),
      distr: Object.fromEntries(odd.map((name, j) => [name, ['probit', 'poisson', 'normal'][j]])),
      studyDesign: Object.fromEntries([['__proto__', [...odd, ...odd]]]),
      ranLevels: Object.fromEntries([['__proto__', {}]]),
    });
    assert.deepEqual(model.species, odd);
    assert.deepEqual(definitionOf(model).families, ['probit', 'poisson', 'normal']);
    assert.deepEqual(definitionOf(model).levels, [{ name: '__proto__', units: odd }]);
  });
});

describe('Model', () => {
  const spatial = () => hmsc({ ...BASE, studyDesign, ranLevels: { plot: { sData: PLOTS } } });

  it('prints what it is, and survives JSON', () => {
    const model = spatial();
    assert.equal(inspect(model), String(model));
    assert.match(String(model), /^hmsc model of 3 species at 6 sites\n/);
    assert.match(String(model), /Levels +plot: 3 units, 2 to 3 factors, spatial \(Full\)/);
    const json = JSON.parse(JSON.stringify(model));
    assert.deepEqual(json.covariates, ['(Intercept)', 'depth', 'soilsand']);
    assert.deepEqual(json.levels, [{ name: 'plot', units: 3, factors: [2, 3], sMethod: 'Full' }]);
  });

  it('is not changed through its inputs or its results', () => {
    const values = Float64Array.from(DEPTH);
    const model = hmsc({ Y: { a: values }, X: { x: values }, XScale: false });
    values[0] = 7;
    model.species.pop();
    model.toJSON().species.pop();
    assert.equal(definitionOf(model).spec.responses.values[0], 1);
    assert.equal(definitionOf(model).spec.fixed.designs[0].values[0], 1);
    assert.deepEqual(model.species, ['a']);
  });

  it('has a definition of plain data', () => {
    const definition = definitionOf(spatial());
    assert.deepEqual(structuredClone(definition), definition);
  });

  it('expects the full process to need memory that grows with the square of the units', () => {
    const { spec } = definitionOf(spatial());
    const need = (method, units) => {
      const [level] = spec.levels;
      return estimateMemory({
        spec: { ...spec, levels: [{ ...level, units, space: { ...level.space, method, neighbours: 10 } }] },
      }).perChain;
    };
    assert.equal(Math.round(need('Full', 1e6) / need('Full', 1e5)), 100);
    assert.equal(Math.round(need('NNGP', 1e5) / need('NNGP', 1e4)), 10);
    assert.ok(estimateMemory(definitionOf(hmsc({ Y }))).perSiteDraw === 0);
  });
});
