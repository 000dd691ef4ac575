// Writes the files that the tests of the readers read.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import CRC32 from 'crc-32';
import { InputError } from '../../src/support/errors';

let folder;
process.on('exit', () => folder && rmSync(folder, { recursive: true, force: true }));

export function saved(content, name = 'table.csv') {
  folder ??= mkdtempSync(join(tmpdir(), 'sympatry-inputs-'));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** For assert.throws and assert.rejects. */
export const inputError = (pattern) => (error) => {
  assert.ok(error instanceof InputError, error.stack);
  assert.match(error.message, pattern);
  return true;
};

/** The value, or undefined if it is refused with one of our own errors. */
export async function unlessRefused(action) {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

function fields(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32LE(value >>> 0, 4 * index));
  return bytes;
}

/** A zip archive. `claims` gives parts a false unpacked size. */
export function zip(parts, claims = {}) {
  const local = [];
  const central = [];
  let offset = 0;
  for (const [part, content] of Object.entries(parts)) {
    const [name, data] = [Buffer.from(part), Buffer.from(content)];
    const packed = deflateRawSync(data, { level: 3 });
    const header = Buffer.concat([
      Buffer.of(20, 0, 0, 0, 8, 0),
      fields(0x210000, CRC32.buf(data), packed.length, claims[part] ?? data.length, name.length),
    ]);
    local.push(fields(0x04034b50), header, name, packed);
    central.push(fields(0x02014b50), Buffer.of(20, 0), header, Buffer.alloc(10), fields(offset), name);
    offset += 4 + header.length + name.length + packed.length;
  }
  const directory = Buffer.concat(central);
  const end = fields(0x06054b50, 0, Object.keys(parts).length * 0x10001, directory.length, offset);
  return Buffer.concat([...local, directory, end, Buffer.alloc(2)]);
}

const relations = (list) =>
  `<Relationships>${list.map(([type, target], id) => `<Relationship Id="r${id}" Type="x/${type}" Target="${target}"/>`).join('')}</Relationships>`;

const columnLetters = (index) =>
  (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));

/** The parts of a workbook. A cell is a value, or `{ xml }` for what follows its reference. Style 1 is a date, 2 is 000. */
export function workbookParts(sheets) {
  const strings = [];
  const cell = (value, reference) => {
    if (value === null) return '';
    if (typeof value === 'object') return `<c r="${reference}"${value.xml}</c>`;
    const type = { number: 'n', boolean: 'b', string: 's' }[typeof value];
    return `<c r="${reference}" t="${type}"><v>${type === 's' ? strings.push(value) - 1 : Number(value)}</v></c>`;
  };
  const row = (cells, at) =>
    `<row r="${at + 1}">${cells.map((value, index) => cell(value, columnLetters(index) + (at + 1))).join('')}</row>`;
  const names = Object.keys(sheets);
  const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return {
    ...Object.fromEntries(
      names.map((name, id) => [
        `xl/s${id}.xml`,
        `<worksheet><sheetData>${sheets[name].map(row).join('')}</sheetData></worksheet>`,
      ]),
    ),
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook><sheets>${names.map((name, id) => `<sheet name="${name}" r:id="r${id}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, id) => ['worksheet', `s${id}.xml`]),
      ['sharedStrings', '/xl/strings.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/strings.xml': `<sst>${strings.map((text) => `<si><t>${escape(text)}</t></si>`).join('')}</sst>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="0.0&quot; m&quot;"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>',
  };
}

export const workbook = (sheets) => zip(workbookParts(sheets));
