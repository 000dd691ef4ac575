import assert from 'node:assert/strict';
import { buildDesign } from '../../src/formula';
import { readTable } from '../../src/table';
import { inputError, saved, workbookParts, zip } from './files';

/** A workbook with some text of its parts replaced. */
function edited(sheets, edits = {}, options = {}) {
  const parts = workbookParts(sheets);
  for (const [part, [from, to]] of Object.entries(edits)) parts[part] = parts[part].replace(from, to);
  return readTable(saved(zip(parts), 'book.xlsx'), options);
}

function merged(rows, ...references) {
  const tags = references.map((reference) => `<mergeCell ref="${reference}"/>`).join('');
  return edited(
    { S: rows },
    { 'xl/s0.xml': ['</worksheet>', `<mergeCells>${tags}</mergeCells></worksheet>`] },
  );
}

describe('what spreadsheets do to a table', () => {
  it('gives merged cells the value that they show, and warns only of numbers', async () => {
    const rows = [
      ['site', 'wood', 'a', 'b'],
      ['p', 'oak', 1, 2],
      ['q', null, 3, null],
      ['r', 'ash', 9, 9],
    ];
    const table = await merged(rows, 'B2:B3', 'C3:D4');
    assert.deepEqual(table.toJSON().slice(1), [
      ['p', 'oak', 1, 2],
      ['q', 'oak', 3, 3],
      ['r', 'ash', 3, 3],
    ]);
    assert.match(table.notes.join(), /merged cells "B2:B3" has/);
    assert.match(table.warnings.join(), /merged cells "C3:D4" has/);
  });

  it('finds the header under a merged title and a merged heading', async () => {
    const rows = [['Survey'], ['site', 'Birds'], [null, 'wren', 'robin'], ['p', 1, 2], ['q', 3, 4]];
    const table = await merged(rows, 'A1:C1', 'A2:A3', 'B2:C2');
    assert.deepEqual(table.toJSON(), [
      ['site', 'wren', 'robin'],
      ['p', 1, 2],
      ['q', 3, 4],
    ]);
    assert.deepEqual(table.warnings, []);
  });

  it('counts a chart among the tabs, but never reads it', async () => {
    const sheets = { Chart: [], Y: [['y'], [1]], X: [['x'], [2]] };
    const read = (sheet) =>
      edited(sheets, { 'xl/_rels/workbook.xml.rels': ['worksheet', 'chartsheet'] }, { sheet });
    assert.deepEqual((await read(2)).columnNames, ['y']);
    assert.deepEqual((await read(undefined)).columnNames, ['y']);
    await assert.rejects(read(1), inputError(/"Chart", is a chart/));
  });

  for (const [format, label] of [
    ['[h]:mm', '30.75'],
    ['[Red][mm]:ss', '1845'],
    ['h:mm', '30:45:00'],
  ]) {
    it(`reads 30 hours and 45 minutes in the format ${format}`, async () => {
      const sheets = { S: [['t'], [{ xml: ' s="2"><v>1.28125</v>' }]] };
      const table = await edited(sheets, { 'xl/styles.xml': ['"000"', `"${format}"`] });
      assert.deepEqual(table.labels('t'), [label]);
    });
  }

  it('tells a formula that was never calculated from one that gives 0 or nothing', async () => {
    const pending = { 'xl/workbook.xml': ['</workbook>', '<calcPr fullCalcOnLoad="1"/></workbook>'] };
    const sheets = (...cells) => ({ S: [['x', 'y'], ...cells.map((xml) => [1, { xml }])] });
    const zero = '><f>A2-1</f><v>0</v>';
    await assert.rejects(
      edited(sheets(' t="str"><f>A2</f>')),
      inputError(/row 2, column 2: .*never been calc/),
    );
    assert.match(
      (await edited(sheets(zero), pending)).warnings[0],
      /row 2, column 2: .*never to have been calc/,
    );
    assert.deepEqual((await edited(sheets(zero, '><f>A3</f><v>1</v>'), pending)).warnings, []);
    assert.deepEqual((await edited(sheets(zero, ' t="str"><f>""</f><v></v>'))).warnings, []);
  });

  for (const error of ['#REF!', '#BEZUG!', '#¡VALOR!', '#NAME?', 'Err:502', '#####']) {
    it(`never takes ${error} for a level`, async () => {
      const table = await readTable(saved(`x,habitat\n1,bog\n2,${error}\n3,#2\n4,bog\n5,fen\n`));
      assert.throws(
        () => buildDesign('~ habitat', table, 'XFormula'),
        inputError(/line 3.*spreadsheet's error/),
      );
      assert.equal(buildDesign('~ x', table, 'XFormula').matrix.columns, 2);
    });
  }

  it('warns of options that a workbook cannot use', async () => {
    const { warnings } = await edited({ S: [['y'], [1]] }, {}, { delimiter: ';' });
    assert.match(warnings[0], /"delimiter" has no effect/);
  });
});

describe('what R and people do to a table', () => {
  const warningsOf = async (text, formula) =>
    buildDesign(formula, await readTable(saved(text)), 'XFormula').warnings;

  it("warns of a factor's quoted numbers, until the formula says what they are", async () => {
    const text = '"","x","dose"\n"1",2.5,"0"\n"2",3,"4"\n"3",1,"2"\n';
    assert.match((await warningsOf(text, '~ .')).join(), /^[^,]*"dose" are in quotation marks/);
    assert.deepEqual(await warningsOf(text, '~ factor(dose)'), []);
    assert.deepEqual(await warningsOf(text, '~ as.numeric(dose)'), []);
    assert.deepEqual(await warningsOf('"x","dose"\n"2.5","0"\n"3","4"\n"1","2"\n', '~ .'), []);
  });

  it('keeps the points of sf in one cell', async () => {
    const table = await readTable(
      saved('"","geometry","x"\n"1",c(5.6, 61.9),3\n"2",list(c(1, 2), c(3, 4)),4\n'),
    );
    assert.deepEqual(table.labels('geometry'), ['c(5.6, 61.9)', 'list(c(1, 2), c(3, 4))']);
    assert.deepEqual([...table.numbers('x')], [3, 4]);
  });

  it('makes one label of spellings that print alike', async () => {
    const table = await readTable(
      saved('x,h\n1,pre\u0301 sec\n2,pr\u00e9 sec\n3,pr\u00e9\u00a0sec\n4,bois\n'),
    );
    assert.deepEqual(
      [...buildDesign('~ 0 + I(h == "pr\u00e9 sec")', table, 'XFormula').matrix.values.slice(4)],
      [1, 1, 1, 0],
    );
    assert.equal(new Set(table.labels('h')).size, 2);
  });

  it('warns of a code for gaps, and of times as levels', async () => {
    assert.match((await warningsOf('x\n3\n-999\n8\n', '~ x'))[0], /line 3.*-999 .*"na"/);
    assert.deepEqual(await warningsOf('x\n300\n999\n800\n', '~ x'), []);
    assert.match((await warningsOf('x,t\n1,6:10\n2,7:45\n3,9:00\n', '~ t'))[0], /t holds times/);
  });
});
