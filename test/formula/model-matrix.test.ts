import assert from 'node:assert/strict';
import { applyDesign, buildDesign } from '../../src/formula';
import { toTable } from '../../src/table';
import fixture from './fixtures/model-matrix.json';

function assertClose(actual, expected) {
  assert.equal(actual.length, expected.length);
  expected.forEach((value, index) => {
    const isClose = Math.abs(actual[index] - value) <= 1e-9 * Math.max(1, Math.abs(value));
    assert.ok(isClose, `cell ${index} is ${actual[index]}, but R has ${value}`);
  });
}

describe("buildDesign against R's model.matrix", () => {
  const table = toTable(fixture.data, 'XData');
  for (const expected of fixture.cases) {
    it(expected.formula, () => {
      const design = buildDesign(expected.formula, table, 'XFormula');
      assert.deepEqual(design.columnNames, expected.names);
      assert.deepEqual(
        design.terms.map(({ label }) => label),
        expected.terms,
      );
      const assign = design.columnNames.map(
        (_, at) => 1 + design.terms.findIndex((term) => term.columns.includes(at)),
      );
      assert.deepEqual(assign, expected.assign);
      assertClose(design.matrix.values, expected.values);
      assertClose(design.offset ?? [], expected.offset);

      const recipe = JSON.parse(JSON.stringify(design.recipe));
      if (expected.new.length > 0)
        assertClose(applyDesign(recipe, toTable(fixture.new, 'new sites')).matrix.values, expected.new);
      assert.deepEqual(applyDesign(recipe, table).matrix, design.matrix);
    });
  }
});
