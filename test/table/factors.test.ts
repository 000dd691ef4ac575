import assert from 'node:assert/strict';
import { hmsc } from '../../src/api/front-ends';
import { applyDesign, buildDesign } from '../../src/formula';
import { asTable } from '../../src/table';
import { definitionOf } from '../helpers/contents';

const COLUMNS = { wet: [3, 1, 2, 1], region: ['NA', 'EU', 'EU', 'NA'] };
const LEVELS = { wet: ['3', '9', '1', '2'], region: ['NA', 'EU'] };
const sites = (options = {}) => asTable(COLUMNS, { levels: LEVELS, ...options });
const columnsOf = (formula, table = sites()) => buildDesign(formula, table, 'formula').columnNames.slice(1);

describe('the options levels and ordered', () => {
  it('give a formula the levels that occur, in their order, however they are spelt', () => {
    assert.deepEqual(columnsOf('~ wet + region'), ['wet1', 'wet2', 'regionEU']);
    assert.deepEqual(columnsOf('~ factor(wet)'), ['factor(wet)1', 'factor(wet)2']);
    assert.deepEqual(columnsOf('~ wet', sites({ ordered: ['wet'] })), ['wet.L', 'wet.Q']);
    assert.deepEqual(columnsOf('~ wet', sites().selectRows([1, 0])), ['wet1']);
  });

  it('need not be repeated for new rows', () => {
    const { recipe } = buildDesign('~ wet', sites(), 'formula');
    assert.deepEqual([...applyDesign(recipe, asTable({ wet: [2, 3] })).matrix.values], [1, 1, 0, 0, 1, 0]);
  });

  it('hold for a table per species', () => {
    const model = hmsc({
      Y: { a: [1, 2, 3, 5], b: [2, 1, 4, 3] },
      XData: [sites(), sites()],
      XFormula: '~ wet',
    });
    assert.deepEqual(model.covariates, ['(Intercept)', 'wet1', 'wet2']);
  });

  it('give the classes of an ordinal Y, if its columns agree on them', () => {
    const responses = (b) => {
      const Y = asTable(
        { a: [1, 3, 3, 1], b: [2, 1, 3, 3] },
        { levels: { a: ['3', '1'], b }, ordered: ['a', 'b'] },
      );
      return [...definitionOf(hmsc({ Y, distr: 'ordinal' })).spec.responses.values];
    };
    assert.deepEqual(responses(['3', '2', '1']), [2, 0, 0, 2, 1, 2, 0, 0]);
    assert.throws(() => responses(['1', '2', '3']), /the levels of "a" .* do not fit those of "b"/);
  });

  it('keep a factor out of arithmetic, unless the formula says which numbers are meant', () => {
    assert.throws(() => columnsOf('~ as.numeric(wet)'), /uses the factor wet as a number/);
    const values = (formula) => [...buildDesign(formula, sites(), 'formula').matrix.values];
    assert.deepEqual(values('~ 0 + as.numeric(factor(wet))'), [1, 2, 3, 2]);
    assert.deepEqual(values('~ 0 + as.numeric(as.character(wet))'), COLUMNS.wet);
  });

  it('refuse what does not fit the table', () => {
    assert.throws(
      () => sites({ levels: { wet: ['3', '1'] } }),
      /row 3, column "wet": "2" is not among its levels/,
    );
    assert.throws(() => sites({ levels: { Wet: ['3'] } }), /no column "Wet".*Did you mean "wet"/);
    assert.throws(() => sites({ ordered: ['depth'] }), /"depth" is ordered, so give its levels/);
    assert.throws(() => sites({ levels: ['3', '1'] }), /levels/);
    assert.throws(() => sites({ layout: 'transposed' }), /needs the option "layout" to be "wide"/);
  });
});
