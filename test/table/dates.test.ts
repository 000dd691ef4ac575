import assert from 'node:assert/strict';
import { applyDesign, buildDesign } from '../../src/formula';
import { asTable, readTable } from '../../src/table';
import { inputError, saved, workbook } from './files';

// In R, as.numeric(as.Date("2021-05-03")) is 18750.
const MAY_3 = 18750;
const daysOf = (when, options = {}) => [
  ...asTable({ when }, { rowNames: false, ...options }).numbers('when'),
];

describe('dates', () => {
  const spellings = [
    '2021-05-03',
    '2021/5/3',
    '3 May 2021',
    '03-May-2021',
    'May 3rd, 2021',
    'Monday, May 3, 2021',
  ];
  for (const text of [...spellings, '03MAY2021', '2021-05-03T00:00:00Z', '2021-05-03 02:00+02:00'])
    it(`reads ${text}`, () => assert.deepEqual(daysOf([text, null]), [MAY_3, NaN]));

  it('counts a time as a share of the day', () => {
    assert.deepEqual(daysOf(['2021-05-03 06:00', '2021-05-03 6:00 PM']), [MAY_3 + 0.25, MAY_3 + 0.75]);
  });

  it('takes a Date at midnight, local or in UTC, for its day', () => {
    const dates = [new Date(2021, 4, 3), new Date('2021-05-03'), new Date(NaN)];
    assert.deepEqual(daysOf(dates), [MAY_3, MAY_3, NaN]);
  });

  it("reads a workbook's dates", async () => {
    const rows = [
      ['x', 'when'],
      [1, { xml: ' s="1"><v>44319.5</v>' }],
    ];
    const table = await readTable(saved(workbook({ S: rows }), 'dates.xlsx'));
    assert.deepEqual([...table.numbers('when')], [MAY_3 + 0.5]);
  });

  it('takes the order of day and month from a date that shows it, or from the option', () => {
    assert.deepEqual(daysOf(['03.05.2021', '13.05.2021']), [MAY_3, MAY_3 + 10]);
    assert.deepEqual(daysOf(['5/3/2021', '5/13/2021']), [MAY_3, MAY_3 + 10]);
    assert.deepEqual(daysOf(['03/05/21'], { dateOrder: 'dmy' }), [MAY_3]);
    assert.deepEqual(daysOf([20210503], { dateOrder: 'ymd' }), [MAY_3]);
    assert.deepEqual(daysOf([3052021], { dateOrder: 'dmy' }), [MAY_3]);
  });

  for (const [dates, pattern] of [
    [['01/01/2021', '03/05/2021'], /row 2.*2021-05-03 or 2021-03-05.*"dateOrder"/],
    [['2021-05-13', '03/05/2021'], /row 2.*"dateOrder"/],
    [['13/05/21'], /2021-05-13 or 2013-05-21/],
    [['13/05/2021', '05/14/2021'], /row 2.*another order than "13\/05\/2021"/],
    [['2021-02-28', '2021-02-30'], /row 2.*"2021-02-30" is not a date/],
    [['2021-02-28', 'lost'], /row 2.*"lost" is not a date/],
  ])
    it(`refuses ${dates.join(' with ')}`, () => assert.throws(() => daysOf(dates), inputError(pattern)));

  it('leaves codes alone that only resemble dates', () => {
    assert.notEqual(asTable({ x: [1, 2], plot: ['1-2-10', '1-2-11'] }).kind('plot'), 'date');
  });
});

describe('dates in a formula', () => {
  const when = ['2020-12-28', '2021-01-04', '2021-05-03'];
  const table = asTable(
    { when, digits: [20201228, 20210104, 20210503], doubtful: ['01/12/2020', '04/01/2021', '03/05/2021'] },
    { rowNames: false },
  );
  const build = (formula) => buildDesign(formula, table, 'XFormula');

  for (const [term, values] of [
    ['when', [18624, 18631, MAY_3]],
    ['I(when - as.Date("2021-01-01"))', [-4, 3, 122]],
    ['I(when > "2021-01-04")', [0, 0, 1]],
    ['yday(when)', [363, 4, 123]],
    ['as.numeric(format(when, "%j"))', [363, 4, 123]],
    ['factor(year(when))', [0, 1, 1]],
    ['factor(when)', [0, 1, 0, 0, 0, 1]],
    ['as.Date(as.character(digits), "%Y%m%d")', [18624, 18631, MAY_3]],
    ['as.Date(doubtful, format = "%d/%m/%Y")', [18597, 18631, MAY_3]],
  ]) {
    it(`works out ${term}`, () => {
      const { matrix, recipe, warnings } = build(`~ ${term}`);
      assert.deepEqual([...matrix.values.slice(3)], values);
      assert.deepEqual(applyDesign(JSON.parse(JSON.stringify(recipe)), table).matrix, matrix);
      assert.deepEqual(warnings, []);
    });
  }

  it('warns of dates in digits, and takes no plain numbers for dates', () => {
    assert.match(build('~ scale(digits)').warnings[0], /"digits" looks like dates/);
    assert.throws(() => build('~ yday(digits)'), inputError(/needs dates/));
    assert.throws(() => build('~ doubtful'), inputError(/"dateOrder"/));
  });

  it('needs dates in new rows exactly where the fit had them', () => {
    const apply = (formula, columns) =>
      applyDesign(build(formula).recipe, asTable(columns, { rowNames: false }));
    assert.equal(apply('~ when', { when: [new Date('2021-05-04')] }).matrix.values[1], MAY_3 + 1);
    assert.throws(() => apply('~ when', { when: [44319] }), inputError(/44319 is a plain number/));
    assert.throws(
      () => apply('~ digits', { digits: when }),
      inputError(/holds dates, but the fit had plain/),
    );
  });
});
