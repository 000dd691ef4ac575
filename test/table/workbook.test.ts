import assert from 'node:assert/strict';
import { readTable } from '../../src/table';
import { inputError, saved, workbook, workbookParts, zip } from './files';

const read = (bytes, options) => readTable(saved(bytes, 'book.xlsx'), options);
const refuses = (bytes, pattern, options) => assert.rejects(read(bytes, options), inputError(pattern));
const ROWS = [
  ['site', 'depth'],
  ['p', 0.1],
  ['q', 2],
];
const column = (...cells) => workbook({ Data: [['x', 'y'], ...cells.map((cell) => [1, cell])] });

describe('readTable on a workbook', () => {
  it('finds a table that does not start in A1, with gaps and truth values', async () => {
    const rows = [['Survey'], [], [null, 'site', 'R&D', 'wet'], [null, 'p', null, true], [], [null, 'q', 2]];
    const table = await read(workbook({ Data: rows }));
    assert.deepEqual(table.toJSON(), [
      ['site', 'R&D', 'wet'],
      ['p', null, 'TRUE'],
      ['q', 2, null],
    ]);
    assert.match(table.place(1, 'wet'), /book\.xlsx, sheet "Data", row 6 \(row "q"\), column "wet"/);
  });

  it('takes a sheet by name or position, and says which it took otherwise', async () => {
    const book = workbook({ Notes: [['note'], ['see next']], 'Field data': ROWS, Empty: [] });
    assert.deepEqual((await read(book, { sheet: 'field data' })).toJSON(), ROWS);
    assert.deepEqual((await read(book, { sheet: 2 })).toJSON(), ROWS);
    assert.match((await read(book)).notes[0], /"Notes" was read; the option "sheet"/);
    await refuses(book, /no sheet "Feld data".*Did you mean "Field data"/, { sheet: 'Feld data' });
    await refuses(
      workbook({ Cover: [], Data: ROWS }),
      /"Cover" is empty\.\n.*has the sheets "Cover", "Data"/,
    );
  });

  it('reads text as it is shown', async () => {
    const table = await read(
      column(
        { xml: ' t="inlineStr"><is><r><t>ri</t></r><r><t>ch_x0021_</t></r><rPh><t>guide</t></rPh></is>' },
        { xml: ' t="str"><f>A1</f><v>cached</v>' },
        { xml: ' s="2"><v>7</v>' },
        { xml: ' s="1"><v>45413</v>' },
        { xml: ' s="3"><v>2.5</v>' },
      ),
    );
    assert.deepEqual(table.labels('y'), ['rich!', 'cached', '007', '2024-05-01', '2.5']);
  });

  it('reads numbers that were stored as text', async () => {
    assert.deepEqual(
      [...(await read(column(1.5, ' 2.5', { xml: ' t="e"><v>#N/A</v>' }))).numbers('y')],
      [1.5, 2.5, NaN],
    );
  });

  it('catches a number that the spreadsheet turned into a date', async () => {
    const table = await read(column(1.2, { xml: ' s="1"><v>45413</v>' }, 1.7));
    assert.throws(() => table.numbers('y'), inputError(/row 3, column "y": "2024-05-01" is not a number/));
  });

  it('does not take an uncalculated formula for a gap', () =>
    refuses(column({ xml: '><f>1+1</f>' }), /row 2, column 2: the formula has never been calculated/));

  it('refuses what is damaged or no workbook', async () => {
    await refuses(workbook({ Data: ROWS }).subarray(0, 500), /damaged workbook/);
    await refuses(
      zip({ ...workbookParts({ Data: ROWS }), 'xl/s0.xml': '<worksheet><row>' }),
      /damaged workbook/,
    );
    await refuses(column({ xml: ' t="s"><v>99</v>' }), /refers to text that is not there/);
    await refuses(zip({ 'content.xml': '<a/>' }), /not an \.xlsx workbook/);
  });

  it('refuses a workbook that unpacks to too much, whether or not it admits it', async () => {
    const padded = (padding) => ({
      ...workbookParts({ Data: ROWS }),
      'xl/s0.xml': `<worksheet>${padding}</worksheet>`,
    });
    await refuses(zip(padded(''), { 'xl/s0.xml': 2 ** 31 + 1 }), /would unpack to 2,049 MiB/);
    await refuses(zip(padded(' '.repeat(9 << 20))), /would unpack to 10 MiB.*200 times the packed size/);
    await refuses(
      zip(padded('<row/>'.repeat(50_000)), { 'xl/s0.xml': 1000 }),
      /damaged workbook \(too many bytes/,
    );
    await refuses(zip(padded(' '.repeat(2 << 20))), /text too long for any cell/);
    await refuses(zip(padded('<a>'.repeat(100))), /nested too deeply/);
  });
});
