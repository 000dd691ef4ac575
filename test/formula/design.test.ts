import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  applyDesign,
  buildDesign,
  deparse,
  evaluate,
  namesIn,
  parseExpression,
  parseFormula,
} from '../../src/formula';
import { toTable } from '../../src/table';
import { inputError, unlessRefused } from '../table/files';

const COLUMNS = {
  site: ['p', 'q', 'r', 's'],
  depth: [0, 1, 2, 5],
  soil: ['peat', 'clay', 'peat', 'sand'],
  'soil pH': [4, 5, 7, 6],
  typo: [1, 2, '3o', 4],
  gap: [1, null, 2, 3],
  flat: [0.1, 0.1, 0.1, 0.1],
  one: ['a', 'a', 'a', 'a'],
  spelt: ['Wet', 'wet', 'dry', 'dry'],
  soilpeat: [1, 2, 3, 4],
};
const table = toTable(COLUMNS, 'XData');
const build = (formula) => buildDesign(formula, table, 'XFormula');
const valuesAt = (formula, rows) => [
  ...applyDesign(build(formula).recipe, toTable(rows, 'new')).matrix.values,
];

describe('buildDesign', () => {
  it('says which columns each term uses', () => {
    const { terms, recipe } = build('~ poly(depth, 2) + soil:log(`soil pH`) + offset(soilpeat) - gap');
    assert.deepEqual(terms, [
      { label: 'poly(depth, 2)', columns: [1, 2], variables: ['depth'] },
      { label: 'soil:log(`soil pH`)', columns: [3, 4, 5], variables: ['soil', 'soil pH'] },
    ]);
    assert.deepEqual(recipe.sources, [
      { name: 'depth' },
      { name: 'soil', levels: ['clay', 'peat', 'sand'] },
      { name: 'soil pH' },
      { name: 'soilpeat' },
    ]);
  });

  it('reports what it had to assume', () => {
    assert.match(build('~ soil.pH').notes[0], /Matched "soil.pH" of XFormula to "soil pH"/);
    assert.match(build('~ spelt').warnings[0], /"wet", "Wet" of spelt are spelt almost alike/);
    assert.match(build('~ factor(typo)').notes[0], /both numbers and text/);
  });

  it('takes any name for a column or level', () => {
    const odd = toTable(
      [
        ['__proto__', 'a,b', 'x[1]'],
        [1, '__proto__', 3],
        [2, '=1+1', 5],
      ],
      'XData',
    );
    assert.deepEqual(buildDesign('~ . - 1', odd, 'XFormula').columnNames, [
      '`__proto__`',
      '`a,b`__proto__',
      '`a,b`=1+1',
      '`x[1]`',
    ]);
  });

  const faults = [
    ['~ log(depth)', /XData, row 1 \(row "p"\): log\(depth\) in XFormula is -Inf, where depth is 0/],
    ['~ scale(sqrt(depth - 1))', /row "p"\): sqrt\(depth - 1\) in XFormula is NaN/],
    ['~ offset(log(depth))', /log\(depth\) in XFormula is -Inf/],
    ['~ exp(depth * 100):exp(depth * 101)', /row "s".*too large/],
    ['~ poly(gap, 2)', /row "q"\), column "gap": the value is missing/],
    ['~ I(gap > 1)', /column "gap": the value is missing/],
    ['~ typo', /row "r"\), column "typo": "3o" is not a number.*factor\(typo\)/],
    ['~ log(soil)', /"peat" is not a number/],
    ['~ Depth', /uses "Depth", but XData has no such column\. Did you mean "depth"/],
    ['~ depth - absent', /uses "absent"/],
    ['~ lgo(depth)', /no function "lgo"\. Did you mean "log"/],
    ['~ constructor(depth)', /no function "constructor"/],
    ['~ one', /only the level "a"/],
    ['~ scale(flat)', /divides by 0/],
    ['~ poly(depth, 4)', /needs 5 distinct values, but XData has 4/],
    ['~ poly(depth, 1.5)', /whole degree/],
    ['~ poly(depth, gap)', /needs a single value/],
    ['~ poly(depth, 2, row = TRUE)', /unknown or repeated argument "row"/],
    ['~ I(2 * poly(depth, 2))', /must be a term of its own/],
    ["~ I(soil == 'peet')", /never holds\. Did you mean "peat"/],
    ["~ factor(soil, levels = c('peat', 'clay'))", /"sand" is not a level/],
    ['~ soil + soilpeat', /two columns the name "soilpeat"/],
    ['~ depth + (1 | site)', /Random effects/],
    ['~ depth * 2', /2 is not a term/],
    ['~ depth^0.5', /inside I\(\)/],
    ['~ depth - offset(depth)', /can only be added/],
    ['y ~ depth', /nothing before the ~/],
    ['depth', /A formula looks like/],
    ['~ depth +', /character 10: expected a name/],
    ['~ soil pH', /needs `backticks`/],
    ['~ x[1]', /"\[" cannot stand here/],
    ['~ 🐜', /"🐜" cannot stand here/],
    [undefined, /must be text/],
  ];
  for (const [formula, pattern] of faults)
    it(`refuses ${formula}`, () => assert.throws(() => build(formula), inputError(pattern)));
});

describe('applyDesign', () => {
  it("keeps the fit's means even inside other functions, where R would not", () => {
    assert.deepEqual(
      valuesAt('~ 0 + I(scale(depth, scale = FALSE)^2) + I(depth / max(depth))', { depth: [10] }),
      [64, 2],
    );
  });

  it('finds respelt columns and levels, even in what looks like row names', () => {
    assert.deepEqual(valuesAt('~ soil + `soil pH`', { Soil: ['Sand'], soil_ph: [3] }), [1, 0, 1, 3]);
  });

  it('refuses a new level, a lost column and text for a number', () => {
    assert.throws(
      () => valuesAt('~ soil', { soil: ['snad'] }),
      inputError(/new, row 1, column "soil": "snad" is not a level.*Did you mean "sand"/),
    );
    assert.throws(() => valuesAt('~ depth', { x: [1] }), inputError(/new has no such column/));
    assert.throws(() => valuesAt('~ depth', { depth: ['deep'] }), inputError(/"deep" is not a number/));
    assert.throws(() => valuesAt('~ I(depth > 1)', { depth: [null] }), inputError(/missing/));
  });
});

describe('evaluate', () => {
  it('works out a nonlinear expression of parameters and columns', () => {
    const { response, terms } = parseFormula('y ~ a - -x^2 / (1 + exp(-b))', 'formula');
    const values = new Map([
      ['a', 1],
      ['b', 0],
      ['x', Float64Array.of(2, 4)],
    ]);
    assert.deepEqual([deparse(response), namesIn(terms)], ['y', ['a', 'x', 'b']]);
    assert.deepEqual(
      evaluate(terms, (name) => values.get(name), 'formula'),
      Float64Array.of(3, 9),
    );
  });
});

describe('properties of formulas', () => {
  const atom = fc.constantFrom(
    'depth',
    'soil',
    '`soil pH`',
    'gap',
    'spelt',
    '.',
    '0',
    '1',
    '2',
    '"peat"',
    'TRUE',
    'T',
    'pi',
  );
  const operator = fc.constantFrom(...'++++-**::/^>&|', '==', '%in%', '%%');
  const name = fc.constantFrom(
    '',
    'I',
    'log',
    'poly',
    'scale',
    'factor',
    'offset',
    'relevel',
    'c',
    'mean',
    'ifelse',
    '-',
    '!',
  );
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      atom,
      fc.tuple(tie('expression'), operator, tie('expression')).map((parts) => parts.join(' ')),
      fc
        .tuple(name, fc.array(tie('expression'), { minLength: 1, maxLength: 2 }))
        .map(([call, parts]) => `${call}(${parts.join()})`),
    ),
  }));

  it('any text gives a finite design that its recipe rebuilds, or an InputError', async () => {
    let built = 0;
    const noise = fc.string({
      unit: fc.oneof(
        atom,
        operator,
        name,
        fc.constantFrom(..."()`'\\,=~ \n"),
        fc.string({ unit: 'binary', maxLength: 1 }),
      ),
    });
    const property = fc.asyncProperty(fc.oneof(expression, expression, noise), async (text) => {
      const design = await unlessRefused(() => build(`~ ${text}`));
      if (!design) return;
      built++;
      assert.ok(design.matrix.values.every(Number.isFinite));
      assert.equal(design.matrix.columns, design.columnNames.length);
      assert.deepEqual(applyDesign(JSON.parse(JSON.stringify(design.recipe)), table).matrix, design.matrix);
    });
    await fc.assert(property, { seed: 9, numRuns: 3000 });
    assert.ok(built > 200, `only ${built} formulas were valid`);
  });

  it('deparsing loses nothing', () => {
    const property = fc.asyncProperty(expression, async (text) => {
      const parsed = await unlessRefused(() => parseExpression(text, 'formula'));
      if (parsed) assert.deepEqual(parseExpression(deparse(parsed), 'formula'), parsed);
    });
    return fc.assert(property, { seed: 9, numRuns: 500 });
  });
});
