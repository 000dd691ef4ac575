import assert from 'node:assert/strict';
import fc from 'fast-check';
import { readTable, toTable } from '../../src/table';
import { saved, unlessRefused, workbook, workbookParts, zip } from './files';

const check = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 9, numRuns });

async function givesTableOrRefusal(make) {
  const table = await unlessRefused(make);
  if (!table) return;
  assert.equal(table.toJSON().length, table.rowCount + 1);
  assert.equal(new Set(table.columnNames).size, table.columnNames.length);
  assert.equal(new Set(table.rowNames).size, table.rowNames ? table.rowCount : 0);
  assert.ok(String(table).startsWith(table.source));
  const matrix = await unlessRefused(() => table.toMatrix());
  if (matrix) assert.equal(matrix.values.length, table.rowCount * table.columnNames.length);
}

const options = fc.record(
  {
    rowNames: fc.constantFrom(true, false, 'a', ''),
    header: fc.boolean(),
    layout: fc.constantFrom('wide', 'long', 'transposed'),
    decimal: fc.constantFrom('.', ','),
  },
  { requiredKeys: [] },
);

describe('any table input gives a table or an InputError', () => {
  it('for text made of the pieces of tables', () => {
    const piece = fc.constantFrom(
      ...',,,;\t\n\n\n\r" .-#a012é\ufeff',
      'site',
      'NA',
      'TRUE',
      'Total',
      '1.234',
      '__proto__',
      'sep=',
    );
    const text = fc.string({ unit: piece, maxLength: 40, size: 'max' });
    return check(1200, text, options, (content, given) =>
      givesTableOrRefusal(() => readTable(saved(content, 'any.txt'), given)),
    );
  });

  it('for bytes', () =>
    check(200, fc.uint8Array({ maxLength: 60 }), (bytes) =>
      givesTableOrRefusal(() => readTable(saved(bytes))),
    ));

  it('for a workbook with a byte changed, packed or unpacked', () => {
    const parts = workbookParts({
      Data: [
        ['site', 'x'],
        ['p', 1],
        ['q', { xml: ' s="1"><v>9</v>' }],
      ],
    });
    const part = fc.constantFrom(...Object.keys(parts), undefined);
    return check(250, part, fc.nat(), fc.nat(255), (name, at, byte) => {
      const bytes = name ? Buffer.from(parts[name]) : zip(parts);
      bytes[at % bytes.length] = byte;
      return givesTableOrRefusal(() => readTable(saved(name ? zip({ ...parts, [name]: bytes }) : bytes)));
    });
  });

  it('for JavaScript values', () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withTypedArray: true,
      withSparseArray: true,
      withNullPrototype: true,
    });
    const cell = fc.oneof(fc.double(), fc.string({ maxLength: 2 }), fc.boolean(), fc.constant(null));
    const rows = fc
      .nat(3)
      .chain((length) => fc.array(fc.array(cell, { minLength: length, maxLength: length })));
    return check(1000, fc.oneof(anything, rows), options, (input, given) =>
      givesTableOrRefusal(() => toTable(input, 'X', given)),
    );
  });
});

describe('a table survives being saved', () => {
  const number = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    fc.tuple(fc.integer(), fc.nat(9)).map(([digits, power]) => Number(`${digits}e-${power}`)),
  );
  const label = fc.string({ unit: fc.constantFrom(...'ab,;"\t\né字 ') }).map((text) => `<${text}>`);
  const tables = fc
    .array(fc.tuple(fc.option(number), label), { minLength: 1 })
    .map((rows) => [
      ['site', 'x', 'soil'],
      ['first', 0.5, 'peat'],
      ...rows.map((row, index) => [`s${index}`, ...row]),
    ]);

  it('as text, with every digit', () =>
    check(
      300,
      tables,
      fc.constantFrom(',', ';', '\t'),
      fc.constantFrom('utf8', 'utf16le'),
      async (rows, delimiter, encoding) => {
        const write = (cell) =>
          typeof cell === 'string'
            ? `"${cell.replaceAll('"', '""')}"`
            : String(cell ?? 'NA').replace('.', delimiter === ';' ? ',' : '.');
        const text = `\ufeff${rows.map((row) => row.map(write).join(delimiter)).join('\r\n')}`;
        assert.deepEqual((await readTable(saved(Buffer.from(text, encoding)))).toJSON(), rows);
      },
    ));

  it('as a workbook', () =>
    check(40, tables, async (rows) =>
      assert.deepEqual((await readTable(saved(workbook({ Data: rows })))).toJSON(), rows),
    ));
});
