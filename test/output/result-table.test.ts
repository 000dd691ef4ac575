import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { parse } from 'csv-parse/sync';
import { ResultTable } from '../../src/output/result-table';
import { refuses, times } from '../model/survey';

const tableOf = (columns, notes) =>
  new ResultTable(
    columns.map(([name, values]) => ({ name, values })),
    notes,
  );

describe('ResultTable', () => {
  it('aligns text to the left and numbers to the right', () => {
    const table = tableOf(
      [
        ['species', ['a', '蜘蛛', 'e\u0301']],
        ['mean', [-12.5, 0.00002, NaN]],
        ['n', [1, 200, null]],
      ],
      ['A note.'],
    );
    const lines = [
      'species     mean    n',
      'a        -12.500    1',
      '蜘蛛      2.0e-5  200',
      'e\u0301             NA   NA',
    ];
    assert.equal(table.toString(), [...lines, '', 'A note.'].join('\n'));
  });

  it('keeps control characters from reaching a terminal', () => {
    assert.equal(tableOf([['name', ['a\x1b[2J\nb']]]).toString(), 'name\na\\x1b[2J\\x0ab');
  });

  it('writes CSV that gives names and numbers back', () => {
    const labels = ['a,b', 'x[1]', 'say "hi"', 'two\nlines', ' padded ', '-1', 'NA'];
    const values = [1 / 3, -2, 1e-30, 0, NaN, Infinity, 5];
    const rows = parse(
      tableOf([
        ['name', labels],
        ['value', values],
      ]).toCSV(),
      { from: 2 },
    );
    assert.deepEqual(
      rows.map(([label]) => label),
      labels,
    );
    assert.deepEqual(
      rows.map(([, value]) => value),
      [String(1 / 3), '-2', '1e-30', '0', 'NA', 'Inf', '5'],
    );
  });

  it('keeps text from running as a formula in a spreadsheet', () => {
    const labels = ['=1+1', '+A1', '-A1', '@SUM(1,2)', '\t=1', ' =1'];
    assert.deepEqual(
      parse(tableOf([['=head', labels]]).toCSV()).flat(),
      ['=head', ...labels].map((text) => `'${text}`),
    );
  });

  it('loses no column to its name in JSON', () => {
    const table = tableOf([
      ['site', ['s1']],
      ['__proto__', [1]],
      ['site', [NaN]],
    ]);
    assert.equal(JSON.stringify(table), '[{"site":"s1","__proto__":1,"site.1":null}]');
    assert.deepEqual(JSON.parse([...table.lines('json')].join('')), JSON.parse(JSON.stringify(table)));
    refuses(() => table.row('s2'), /no row "s2"/);
    refuses(() => table.column('x'), /no column "x"/);
  });

  it('shows only the start of a long table in a console', () => {
    assert.match(inspect(tableOf([['n', times(100, (i) => i)]])), /\n59\n… 40 more rows/);
  });
});
