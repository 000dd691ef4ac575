// The mite survey, saved in each way that users save it, must give the design and the draws of the clean files.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadModel } from '../../src/api/front-ends';
import { definitionOf } from '../helpers/contents';
import { inputError, saved, workbook } from './files';

const EXAMPLE = join(__dirname, '../../examples/mite');
const FILES = { Y: 'presence.csv', XData: 'environment.csv', studyDesign: 'design.csv' };
const MODEL = JSON.parse(readFileSync(join(EXAMPLE, 'model.json'), 'utf8'));

// An accent in one site's name gives the encodings something to get wrong.
const rowsOf = (file) =>
  readFileSync(join(EXAMPLE, file), 'utf8')
    .replace('core01,', 'core01é,')
    .trim()
    .split('\n')
    .map((line) => line.split(','));

const isNumber = (cell) => /^-?[\d.]+$/.test(cell);
const csv = (rows, delimiter = ',', end = '\n') => rows.map((row) => row.join(delimiter) + end).join('');
const mapCells = (rows, change) => rows.map((row, i) => row.map((cell, j) => change(cell, i, j)));
const commas = (rows) => mapCells(rows, (cell) => (isNumber(cell) ? cell.replace('.', ',') : cell));
const quoted = (rows) => mapCells(rows, (cell) => (isNumber(cell) ? cell : `"${cell}"`));
const typed = (rows) => mapCells(rows, (cell) => (isNumber(cell) ? Number(cell) : cell));
const corner = (rows, name) => mapCells(rows, (cell, i, j) => (i + j === 0 ? name : cell));
const noCorner = ([header, ...rows]) => [header.slice(1), ...rows];
const reversed = ([header, ...rows]) => [header, ...rows.reverse()];
const numbered = (rows) => mapCells(rows, (cell, i, j) => (i > 0 && j === 0 ? String(100 + 3 * i) : cell));
const flipped = (rows) =>
  corner(
    rows[0].map((_, j) => rows.map((row) => row[j])),
    'species',
  );
const long = ([header, ...rows]) => [
  ['site', 'species', 'value'],
  ...rows.flatMap(([site, ...values]) => values.map((value, j) => [site, header[j + 1], value])),
];
// The first site lists every species, which keeps their order.
const withoutZeros = (rows) => rows.filter(([site, , value]) => value !== '0' || site === rows[1][0]);
const remarked = (rows) => rows.map((row, i) => [...row, i === 0 ? 'Remarks' : 'checked']);
const onlyY = (change) => (rows, name) => (name === 'Y' ? change(rows) : csv(rows));
const besideY = (change) => (rows, name) => csv(name === 'Y' ? rows : change(rows));

/** Each gives a file's content, or that and the options to read it with. */
const WAYS = {
  TSV: (rows) => csv(rows, '\t'),
  'a workbook': (rows) => workbook({ Mites: typed(rows) }),
  'the second sheet, under a title': (rows) => [
    workbook({ About: [['Mites']], Data: [['Lac Geai'], [], ...typed(rows)] }),
    { sheet: 'Data' },
  ],
  'UTF-8 with a byte-order mark': (rows) => `\ufeff${csv(rows)}`,
  "Excel's Unicode text": onlyY((rows) => Buffer.from(`\ufeff${csv(rows, '\t', '\r\n')}`, 'utf16le')),
  'big-endian UTF-16': (rows) => Buffer.from(`\ufeff${csv(rows)}`, 'utf16le').swap16(),
  'Windows-1252': (rows, name) => Buffer.from(csv(rows), name === 'Y' ? 'utf8' : 'latin1'),
  'semicolons with decimal commas': (rows) => csv(commas(rows), ';', '\r\n'),
  'carriage returns alone': (rows) => csv(rows, ',', '\r'),
  'title rows': (rows) => `Oribatid mites\nLac Geai, 1989\n\n${csv(rows)}`,
  'empty rows and trailing empty columns': (rows) => csv(rows, ',', ',,\n\n,,,\n'),
  'stray spaces': (rows) => csv(rows, ' ,  ', ' \n'),
  'NA in a column that is not used': besideY((rows) =>
    rows.map((row, i) => [...row, i ? ['NA', '', 'n/a', '#N/A', '1'][i % 5] : 'pH']),
  ),
  "R's write.csv": (rows) => csv(quoted(corner(rows, ''))),
  "R's write.csv2": (rows) => csv(commas(quoted(corner(rows, ''))), ';'),
  "R's write.table": (rows) => csv(quoted(noCorner(rows)), ' '),
  'long form with remarks': onlyY((rows) => csv(remarked(long(rows)))),
  'no first header cell': (rows) => csv(noCorner(rows)),
  "R's counter before the names": (rows) => csv(quoted(rows.map((row, i) => [i ? String(i) : '', ...row]))),
  'no row names': (rows) => csv(rows.map((row) => row.slice(1))),
  'no row names beside Y': besideY((rows) => rows.map((row) => row.slice(1))),
  'numbers for names, in any order': (rows, name) =>
    csv(name === 'Y' ? numbered(rows) : reversed(numbered(rows))),
  'numbers for names under a foreign header': (rows, name) =>
    csv(corner(name === 'Y' ? numbered(rows) : reversed(numbered(rows)), 'Probe')),
  'numeric codes in the study design': (rows, name) =>
    csv(mapCells(rows, (cell, i, j) => (name === 'studyDesign' && i && j === 1 ? `1.${i}` : cell))),
  'TRUE and FALSE': onlyY((rows) => csv(mapCells(rows, (cell) => ({ 0: 'FALSE', 1: 'TRUE' })[cell] ?? cell))),
  'Y in long form': onlyY((rows) => csv(long(rows))),
  'Y in long form without its zeros': onlyY((rows) => [csv(withoutZeros(long(rows))), { layout: 'long' }]),
  'Y in long form with a column of remarks, by the options': onlyY((rows) => [
    csv(remarked(long(rows))),
    { layout: 'long', value: 'value' },
  ]),
  'Y with species as rows': onlyY((rows) => csv(flipped(rows))),
  'Y with species as rows, by the option': onlyY((rows) => [csv(flipped(rows)), { layout: 'transposed' }]),
  'respelt names in another order': besideY((rows) =>
    reversed(mapCells(rows, (cell, i, j) => (i && !j ? cell.toUpperCase().normalize('NFD') : cell))),
  ),
};

function load(way) {
  const tables = Object.entries(FILES).map(([name, file]) => {
    const [content, options] = [way(rowsOf(file), name)].flat();
    return [name, { path: saved(content, file), ...options }];
  });
  return loadModel(saved(JSON.stringify({ ...MODEL, ...Object.fromEntries(tables) }), 'model.json'));
}

async function outcome(model) {
  const { covariates, spec, species } = definitionOf(model);
  const fit = await model.sample({ chains: 1, warmup: 5, samples: 5, seed: 1 });
  return {
    species,
    columns: covariates.columns,
    design: spec.fixed.designs,
    draws: fit.draws('Beta').values,
  };
}

describe('the mite tables', () => {
  let expected;
  before(async () => {
    expected = await outcome(await loadModel(join(EXAMPLE, 'model.json')));
    assert.equal(new Set(expected.draws).size, 5 * 4 * 35);
  });

  for (const [name, way] of Object.entries(WAYS)) {
    it(`give the same design and draws as ${name}`, async () =>
      assert.deepEqual(await outcome(await load(way)), expected));
  }

  it('are refused in long form if any of several columns could be the values, by the options that settle it', () =>
    assert.rejects(
      load(onlyY((rows) => csv(remarked(long(rows))).replace('value', 'seen'))),
      inputError(/presence\.csv has the columns .*"Remarks".*"layout": "long".*"value"/),
    ));

  it('are refused with one typo, by its cell', () =>
    assert.rejects(
      load((rows) => csv(rows).replace('434.81', '434.8l')),
      inputError(/environment\.csv, line 3 \(row "core02"\), column "WatrCont": "434\.8l" is not a number/),
    ));
});
