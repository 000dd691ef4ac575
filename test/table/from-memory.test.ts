import assert from 'node:assert/strict';
import { agreeOnRowNames, asTable, looksLong, Table, toTable } from '../../src/table';
import { inputError } from './files';

const ROWS = [
  ['site', 'x', 'soil'],
  ['p', 1, 'wet'],
  ['q', null, 'wet'],
];

describe('toTable', () => {
  it('gives one table for every form', () => {
    const forms = [
      ROWS,
      [
        { site: 'p', x: 1n, soil: 'wet' },
        { soil: ' wet', site: 'q' },
      ],
      { site: ['p', 'q'], x: Float64Array.of(1, NaN), soil: ['wet', 'wet'] },
      { site: ['p', 'q'], x: ['1', 'NA'], soil: ['wet', 'wet'] },
      Table.fromData(structuredClone(toTable(ROWS, 'X').toData())),
    ];
    for (const form of forms) assert.deepEqual(toTable(form, 'X').toJSON(), ROWS);
  });

  it('takes bare rows and a bare column', () => {
    const table = toTable([[1, true], Uint8Array.of(3, 0)], 'Y');
    assert.equal(table.hasColumnNames, false);
    assert.deepEqual(table.toMatrix(), { rows: 2, columns: 2, values: Float64Array.of(1, 3, 1, 0) });
    assert.deepEqual([...toTable([4, 5], 'Y').numbers('V1')], [4, 5]);
  });

  it('takes any name for a column', () => {
    const table = toTable(JSON.parse('[{"site":"p","7":1,"__proto__":2,"constructor":3},{"site":"q"}]'), 'Y');
    assert.deepEqual(table.toJSON(), [
      ['site', '7', '__proto__', 'constructor'],
      ['p', 1, 2, 3],
      ['q', null, null, null],
    ]);
  });

  it('shares no array with its caller', () => {
    const x = Float64Array.of(1, 2);
    const table = toTable({ x }, 'X');
    x[0] = table.numbers('x')[1] = 9;
    assert.deepEqual([...table.numbers('x')], [1, 2]);
  });

  const faults = [
    ['data.csv', /use await readTable/],
    [Promise.resolve(), /is an await missing/],
    [[], /no rows/],
    [{ x: [1], y: [1, 2] }, /"y" has 2 values, but "x" has 1/],
    [{ x: 1 }, /"x" must be an array/],
    [[[1, 2], [1]], /row 2: expected 2 values/],
    [[{ x: 1 }, 5], /row 2: expected a record/],
    [[{ x: new Map() }], /X, row 1, column "x": expected a number/],
  ];
  for (const [input, pattern] of faults)
    it(`says ${pattern.source}`, () => assert.throws(() => toTable(input, 'X'), inputError(pattern)));

  it('suggests a column, and refuses a row that is not there', () => {
    assert.throws(() => toTable(ROWS, 'X').labels('siol'), inputError(/Did you mean "soil"/));
    assert.throws(() => toTable(ROWS, 'X').selectRows([2]), inputError(/no row 2/));
  });
});

describe('layouts', () => {
  const LONG = [
    ['Species', 'n', 'Plot'],
    ['fox', 2, '07'],
    ['owl', null, '07'],
    ['owl', 5, '7'],
  ];
  const long = (rows, options) => asTable(rows, { layout: 'long', ...options });

  it('spreads the long form, with unlisted pairs absent', () => {
    assert.deepEqual(long(LONG).toJSON(), [
      ['Plot', 'fox', 'owl'],
      ['07', 2, null],
      ['7', 0, 5],
    ]);
    assert.match(long(LONG).notes[0], /sites in "Plot" and species in "Species".*\(1\) are 0/);
    assert.deepEqual(long(LONG, { fill: null }).labels('fox'), ['2', null]);
  });

  it('takes a list of sightings for presences', () => {
    const table = long({ where: ['p', 'p', 'q'], what: ['Fox', 'Fox', 'fox'] });
    assert.deepEqual(table.toJSON(), [
      ['where', 'Fox', 'fox'],
      ['p', 1, 0],
      ['q', 0, 1],
    ]);
    assert.match(table.warnings[0], /both "Fox" and "fox"/);
  });

  it('finds the values among further columns by their header', () => {
    const table = long({ site: ['p', 'q'], species: ['fox', 'fox'], year: [2020, 2021], Count: [3, 5] });
    assert.deepEqual([...table.numbers('fox')], [3, 5]);
  });

  it('refuses what is open to doubt', () => {
    assert.throws(
      () => long([...LONG, ['owl', 1, '7']]),
      inputError(/row 4: "owl" is listed for "7" a second time/),
    );
    assert.throws(
      () => long([...LONG, [null, 1, '7']]),
      inputError(/row 4, column "Species": the name is missing/),
    );
    const wider = LONG.map((row, index) => [...row, index === 0 ? 'year' : 2020]);
    assert.throws(() => long(wider), inputError(/say which is which/));
    assert.deepEqual(long(wider, { value: 'n' }).toJSON(), long(LONG).toJSON());
  });

  it('tells the long form from a narrow wide one', () => {
    assert.equal(looksLong(asTable(LONG)), true);
    assert.equal(looksLong(asTable({ site: ['p', 'q'], fox: [1, 0], owl: [true, false] })), false);
    assert.equal(looksLong(asTable({ site: ['p', 'q'], fox: ['yes', 'no'] })), false);
    assert.equal(looksLong(asTable({ sp: [1, 0], other: [0, 0] })), false);
  });

  it('transposes, naming a typo by its place before', () => {
    const rows = [
      ['species', 'p', 'q'],
      ['fox', 1, 2],
      ['owl', 3, 4],
    ];
    assert.deepEqual(asTable(rows, { layout: 'transposed' }).toJSON(), [
      ['', 'fox', 'owl'],
      ['p', 1, 3],
      ['q', 2, 4],
    ]);
    assert.throws(
      () => asTable([...rows, ['elk', 'l', 1]], { layout: 'transposed' }),
      inputError(/\(row "elk"\), column "p"/),
    );
  });
});

describe('agreeOnRowNames', () => {
  const rowNames = (tables, levels) =>
    agreeOnRowNames(
      tables.map((table) => asTable(table)),
      levels,
    ).map((table) => table.rowNames?.join());
  const Y = { site: ['p', 'q', 'r'], fox: [1, 0, 1] };

  it('finds numbers that name the rows under any header', () => {
    assert.deepEqual(
      rowNames([
        { Fläche: [4, 9], fox: [1, 0] },
        { Fläche: [9, 4], x: [1, 2] },
      ]),
      ['4,9', '9,4'],
    );
  });

  it('finds names in a later column', () => {
    assert.deepEqual(rowNames([Y, { x: [1, 2, 3], where: ['r', 'q', 'p'] }]), ['p,q,r', 'r,q,p']);
  });

  it('leaves covariates alone', () => {
    const X = { day: [2, 1, 3], x: [1, 2, 2] };
    assert.deepEqual(rowNames([{ '': [1, 2, 3], fox: [1, 0, 1] }, X, X]), ['1,2,3', undefined, undefined]);
  });

  it("goes by position where R's automatic names meet real ones, but not once they are shuffled", () => {
    const automatic = { '': [1, 2, 3], x: [5, 6, 7] };
    assert.deepEqual(rowNames([Y, automatic]), ['p,q,r', undefined]);
    assert.deepEqual(rowNames([Y, automatic, { '': [3, 1, 2], x: [7, 5, 6] }]), ['p,q,r', '1,2,3', '3,1,2']);
  });

  it("goes by R's automatic names where only they are shared", () => {
    const design = { '': [1, 2], sample: ['u', 'v'], plot: ['a', 'a'] };
    assert.deepEqual(rowNames([{ '': [2, 1], fox: [1, 0] }, design]), ['2,1', '1,2']);
  });

  it('takes the first column of a study design for a level if its labels are foreign', () => {
    const design = { sample: [1, 2, 3], plot: ['a', 'a', 'b'] };
    assert.deepEqual(rowNames([Y, design], ['sample']), ['p,q,r', undefined]);
    assert.deepEqual(rowNames([Y, { ...design, sample: ['r', 'q', 'typo'] }], ['sample']), [
      'p,q,r',
      'r,q,typo',
    ]);
  });
});
