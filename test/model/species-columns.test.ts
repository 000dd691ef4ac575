import assert from 'node:assert/strict';
import { asTable, community, hmsc, jsdm, loadModel } from '../../src';
import { asHmscData } from '../../src/classic';
import { definitionOf } from '../helpers/contents';
import { inputError, saved } from '../table/files';

const column = (valueAt) => Array.from({ length: 12 }, (_, row) => valueAt(row));
const birds = {
  wren: column((i) => i % 5),
  robin: column((i) => (i * 7) % 4),
  rook: column((i) => (i * i) % 3),
};
const sums = column((i) => birds.wren[i] + birds.robin[i] + birds.rook[i]);
const build = (Y, options = {}) => hmsc({ Y, distr: 'poisson', ...options });

describe('the option species', () => {
  const Y = { pH: column((i) => 4.5 + i / 7), ...birds, remark: column((i) => (i % 2 ? 'rain' : 'sun')) };

  for (const [species, expected] of [
    ['wren:rook', ['wren', 'robin', 'rook']],
    [
      ['rook', 'Wren'],
      ['rook', 'wren'],
    ],
    ['ro*', ['robin', 'rook']],
    [['*r*n'], ['wren', 'robin']],
    [
      ['-pH', '-remark'],
      ['wren', 'robin', 'rook'],
    ],
    [
      ['robin:', '-rem*'],
      ['robin', 'rook'],
    ],
  ])
    it(`takes ${JSON.stringify(species)}`, () => assert.deepEqual(build(Y, { species }).species, expected));

  for (const [species, pattern] of [
    ['wern:rook', /species: Y has no column "wern". Did you mean "wren"/],
    ['-gull*', /no column of Y matches "gull\*"/],
    ['rook:wren', /"rook" comes after "wren"/],
    ['-*', /no column of Y is left/],
    ['-pH', /"sun" is not a number.*"species" to "-remark"/],
  ])
    it(`refuses ${species}`, () => assert.throws(() => build(Y, { species }), inputError(pattern)));

  it('takes a name that holds the signs as a name', () => {
    assert.deepEqual(build({ ...birds, '-a:b*': sums }, { species: ['-a:b*'] }).species, ['-a:b*']);
  });

  it('works in every front end and in model files', async () => {
    const given = { Y, species: 'ro*' };
    const file = saved(JSON.stringify({ model: 'hmsc', ...given, distr: 'poisson' }), 'species.json');
    const names = [
      jsdm({ ...given, method: 'mglmm', family: 'poisson' }).species,
      community({ ...given, formula: '~ pH', family: 'poisson' }).species,
      asHmscData({ ...given, X: { pH: Y.pH } }).Y.columnNames,
      (await loadModel(file)).species,
    ];
    for (const each of names) assert.deepEqual(each, ['robin', 'rook']);
  });
});

describe('columns of Y that are no species', () => {
  const richness = column((i) => Object.values(birds).filter((counts) => counts[i] > 0).length);

  for (const [name, values] of [
    ['Total count', sums],
    ['richness', richness],
    ['notes', column(() => null)],
  ]) {
    it(`leaves out ${name}`, () => {
      const model = build({ ...birds, [name]: values });
      assert.deepEqual([model.species, model.warnings], [Object.keys(birds), []]);
      assert.match(model.notes.join(), new RegExp(`"${name}" .* was left out`));
    });
  }

  for (const [name, values, pattern, options] of [
    ['N', sums, /sums of the other columns/],
    ['Nummer', column((i) => 100 + 3 * i), /rises from row to row/],
    ['Jahr', column((i) => 2020 + (i % 2)), /look like years/],
    ['transect', column((i) => i % 3), /its name suggests/],
    ['moss', column((i) => i % 2), /among the covariates/, { XData: { moss: column((i) => i % 2) } }],
  ]) {
    it(`warns of ${name}, unless it is asked for by name`, () => {
      const Y = { ...birds, [name]: values };
      const { warnings } = build(Y, options);
      assert.equal(warnings.length, 1);
      assert.match(warnings[0], new RegExp(`"${name}" is fitted as a species, .*${pattern.source}`));
      if (!options) assert.deepEqual(build(Y, { species: ['*', name] }).warnings, []);
    });
  }

  it('refuses dates', () => {
    const Y = { ...birds, seen: column(() => new Date(0)) };
    assert.throws(() => build(Y), inputError(/"seen" holds dates/));
  });

  it('says nothing of species that stand unused beside the covariates', () => {
    assert.deepEqual(
      build(birds, { XData: { ...birds, x: column(Math.sin) }, XFormula: '~ x' }).warnings,
      [],
    );
  });

  it('warns of cover fitted as normal, but not of logarithms of counts', () => {
    const sparse = (transform) => column((i) => (i % 3 === 0 ? transform(1 + 4 * i) : 0));
    const Y = { cover: sparse((count) => count + 0.5), logged: sparse(Math.log1p) };
    assert.match(hmsc({ Y, YScale: true }).warnings.join(), /^These species \(1: "cover"\).*mostly zeros/);
  });

  it('warns of the sites that a long table lacks', () => {
    const Y = asTable({ site: ['a', 'b'], species: ['wren', 'rook'], n: [1, 2] }, { layout: 'long' });
    const { warnings } = build(Y, { XData: { site: ['a', 'b', 'c'], x: [1, 2, 3] }, XFormula: '~ 1' });
    assert.match(warnings.join(), /no row for "c"/);
  });

  it("takes jsonlite's empty list for an empty object", () => {
    const options = { studyDesign: { reef: column((i) => i % 3) }, priors: [] };
    assert.equal(definitionOf(build(birds, { ...options, ranLevels: { reef: [] } })).levels[0].name, 'reef');
  });
});
