import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { readTable, readTableBlocks } from '../../src/table';
import { inputError, saved } from './files';

const read = (content, options, name) => readTable(saved(content, name), options);
const cells = async (content, options, name) => (await read(content, options, name)).toJSON();
const refuses = (content, pattern, options) => assert.rejects(read(content, options), inputError(pattern));

const CLEAN = 'site,depth,soil\ns1,1.5,argilé\ns2,,peat\ns3,-20,peat\n';
const CELLS = [
  ['site', 'depth', 'soil'],
  ['s1', 1.5, 'argilé'],
  ['s2', null, 'peat'],
  ['s3', -20, 'peat'],
];
const SEMICOLONS = CLEAN.replaceAll(',', ';').replace('.', ',');

describe('readTable', () => {
  const sameTable = {
    'UTF-16 with a mark': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'big-endian UTF-16 with no mark': Buffer.from(CLEAN, 'utf16le').swap16(),
    'two byte-order marks': `\ufeff\ufeff${CLEAN}`,
    'mixed line ends and none at the end': CLEAN.replace('\n', '\r').replace('\n', '\r\n').trim(),
    'a sep= line': `sep=;\r\n${SEMICOLONS}`,
    'tabs with decimal commas': SEMICOLONS.replaceAll(';', '\t'),
    'quoted decimal commas between commas': CLEAN.replace('1.5', '"1,5"'),
    'spaces round quotes between tabs': CLEAN.replace('s1,1.5,', ' "s1" , " 1.5" ,').replaceAll(',', '\t'),
    bars: CLEAN.replaceAll(',', '|'),
    'a title with commas in it': `Survey of 1989, by lake, in June\n\n${CLEAN}`,
    'a title one cell short of the header': `Survey, 1989\n${CLEAN}`,
    'a padded title and comments': `Survey;;\n# by hand\n;;\n${SEMICOLONS}`,
    'an empty column in front': CLEAN.replace(/^(?=.)/gm, ','),
    'spaces round quotes': CLEAN.replace('s1,1.5,', ' "s1" , " 1.5" ,'),
    'tabs after commas': CLEAN.replaceAll(',', ',\t'),
    'no-break and zero-width spaces': CLEAN.replace('1.5', '\u00a01.5\u200b'),
    'a typographic minus and full-width digits': CLEAN.replace('-20', '−２０'),
    'a row of totals': `${CLEAN}Total,-18.5,\n`,
    "R's counter before the names": CLEAN.replace(/^s(\d)/gm, '"$1",s$1').replace('site', '"",site'),
    'names in the last column': CLEAN.replace(/^(\w+),(.*)$/gm, '$2,$1'),
  };
  for (const [way, content] of Object.entries(sameTable)) {
    it(`reads ${way}`, async () => assert.deepEqual(await cells(content), CELLS));
  }

  it('reads NA in its usual spellings, but not a level called None', async () => {
    const table = await read('x,y\nNA,None\nn/a,NA\n#N/A,Few\nNaN,Few\nNULL,Few\n2,Few');
    assert.deepEqual(table.labels('x'), [null, null, null, null, null, '2']);
    assert.deepEqual(table.labels('y').slice(0, 2), ['None', null]);
    const coded = await read('x,y\n-999,NA\n-999.0,-\n1,EU', { na: ['-999', '-'] });
    assert.deepEqual(coded.toJSON().slice(1), [
      [null, 'NA'],
      [null, null],
      [1, 'EU'],
    ]);
  });

  it('keeps delimiters, quotes and line breaks inside quotes, and counts lines past them', async () => {
    const table = await read(
      'id,"a,b",x[1],__proto__\r\np,"say ""no""\r\nnow",5",1\r\nq,u,v,2\r\nr,u,v,x\r\n',
    );
    assert.deepEqual(table.toJSON().slice(0, 2), [
      ['id', 'a,b', 'x[1]', '__proto__'],
      ['p', 'say "no"\r\nnow', '5"', '1'],
    ]);
    assert.throws(() => table.numbers('__proto__'), inputError(/line 5 \(row "r"\)/));
  });

  it('keeps empty quoted cells apart between tabs', async () => {
    assert.deepEqual(await cells('"id"\t"a"\t"b"\n"p"\t\t2\n"q"\t""\t3\n'), [
      ['id', 'a', 'b'],
      ['p', null, 2],
      ['q', null, 3],
    ]);
  });

  it('prints its size and corner', async () => {
    assert.match(
      inspect(await read(CLEAN)),
      /3 rows × 2 columns\nsite {2}depth {4}soil\n {2}s1 {4}1\.5 {2}argilé/,
    );
  });

  describe('encodings', () => {
    it('falls back on Windows-1252, and says so', async () => {
      const table = await read(Buffer.from('id,x\n\x8aumava \x80,1\n', 'latin1'));
      assert.deepEqual(table.rowNames, ['Šumava €']);
      assert.match(table.notes[0], /Windows-1252.*"Šumava" looks wrong/);
    });

    it('asks for another code page, and takes it', async () => {
      const cyrillic = Buffer.from('id,x\n\xc1\xee\xeb\xee\xf2\xee,1\n', 'latin1');
      await refuses(cyrillic, /neither UTF-8 nor Western.*"encoding"/);
      assert.deepEqual((await read(cyrillic, { encoding: 'cp1251' })).rowNames, ['Болото']);
      await refuses(CLEAN, /"klingon" is unknown/, { encoding: 'klingon' });
    });

    for (const encoding of ['utf8', 'latin1']) {
      it(`decides on ${encoding} when the first accent straddles two chunks`, async () => {
        const name = `${'a'.repeat(65535 - 5)}éz`;
        assert.deepEqual((await read(Buffer.from(`id,x\n${name},1\n`, encoding))).rowNames, [name]);
      });
    }

    it('refuses a stray byte in UTF-8', () =>
      refuses(Buffer.concat([Buffer.from(CLEAN), Buffer.of(0xff)]), /not valid UTF-8 near line 5/));
  });

  describe('numbers', () => {
    it('reads thousands only where they cannot be fractions', async () => {
      assert.deepEqual(
        [...(await read('x;y\n1.234,5;a\n1 234;a\n1,234;a')).numbers('x')],
        [1234.5, 1234, 1.234],
      );
      await refuses('x;y\n1.234;2\n12.000;2', /line 2: "1.234" may be a fraction or a number of thousands/);
      assert.deepEqual([...(await read('x;y\n1.234;2', { decimal: ',' })).numbers('x')], [1234]);
      const quoted = await read('x,y\n"1,234",2\n"2,000",2');
      assert.throws(() => quoted.numbers('x'), inputError(/"1,234" is not a number.*"decimal"/));
    });

    for (const typo of ['1O', '2..5', '3,5', '0x10', '#DIV/0!', '-', 'T', '<0.1']) {
      it(`names the cell of ${typo} among numbers`, async () => {
        const table = await read(`site,x\ns1,1.5\ns2,"${typo}"\ns3,2.5\n`);
        assert.equal(table.kind('x'), 'mixed');
        assert.throws(
          () => table.numbers('x'),
          inputError(/table\.csv, line 3 \(row "s2"\), column "x": ".*" is not a number/),
        );
      });
    }

    it('takes neither percentages nor a misspelt TRUE for categories', async () => {
      const table = await read('cover,wet,sex,seen\n5%,TRUE,F,T\n10%,TURE,F,F\n5%,FALSE,M,true', {
        rowNames: false,
      });
      assert.deepEqual(
        table.columnNames.map((name) => table.kind(name)),
        ['mixed', 'mixed', 'text', 'logical'],
      );
      assert.deepEqual([...table.numbers('seen')], [1, 0, 1]);
    });

    it('does not let dashes or detection limits outvote the numbers', async () => {
      const table = await read('x,y,age\n-,<0.1,<5\n-,<0.1,>5\n2,0.4,>5');
      assert.deepEqual(
        table.columnNames.map((name) => table.kind(name)),
        ['mixed', 'mixed', 'text'],
      );
    });

    it('keeps the spelling of codes', async () => {
      const codes = [
        '1',
        '01',
        '1.1',
        '1.10',
        '1E5',
        '+1',
        '0.0000001',
        '12345678901234567890',
        '12345678901234567891',
      ];
      for (const column of [codes, [...codes, '3a']]) {
        const table = await read(`x,plot\n${column.map((code) => `1,${code}`).join('\n')}`);
        assert.deepEqual(table.labels('plot'), column);
        assert.deepEqual(table.selectRows([3, 1]).labels('plot'), ['1.10', '01']);
      }
    });
  });

  describe('names', () => {
    const cases = [
      ['an empty first header', '"","x"\n"7",1\n"9",2', ['7', '9'], ['x']],
      ['no first header', 'x,y\np,1,2\nq,3,4', ['p', 'q'], ['x', 'y']],
      ['no first header above one column', 'x\tx2\n7\t1\t\n8\t2\t3', ['7', '8'], ['x', 'x2']],
      ['numbers under a header such as Plot ID', 'Plot_ID,x\n007,1\n12,2', ['007', '12'], ['x']],
      ['a first column of numbers', 'x,y\n1,2\n2,3', undefined, ['x', 'y']],
      ['a first column of groups', 'soil,y\na,2\na,3\nb,1', undefined, ['soil', 'y']],
      ['a single column', 'soil\nwet peat\ndry clay', undefined, ['soil']],
      ['species with numbers for names', 'site,1,2\np,0,1', ['p'], ['1', '2']],
      ['a delimiter at the end of each row only', 'x,y\n1,2,\n3,4,', undefined, ['x', 'y']],
    ];
    for (const [way, content, rowNames, columnNames] of cases) {
      it(`reads ${way}`, async () => {
        const table = await read(content);
        assert.deepEqual([table.rowNames, table.columnNames], [rowNames, columnNames]);
      });
    }

    it('finds the header of two columns of text below titles that are as wide', async () => {
      assert.deepEqual(await cells('Mites\nLac Geai, 1989\n\nsite,plot\np,u\nq,u'), [
        ['site', 'plot'],
        ['p', 'u'],
        ['q', 'u'],
      ]);
      assert.deepEqual((await read('grazed,soil\n\nno,peat\n\nno,clay')).columnNames, ['grazed', 'soil']);
    });

    it("reads R's write.table", async () => {
      assert.deepEqual(await cells('"x" "a b"\n"p" 1  "u v"\n"q" NA "w"\n', {}, 'r.txt'), [
        ['', 'x', 'a b'],
        ['p', 1, 'u v'],
        ['q', null, 'w'],
      ]);
    });

    it('follows the options', async () => {
      assert.deepEqual((await read(CLEAN, { rowNames: false })).columnNames, CELLS[0]);
      assert.deepEqual((await read('x,y\n1,5\n2,6', { rowNames: 'y' })).rowNames, ['5', '6']);
      assert.deepEqual(await cells('1,2\n3,4', { header: false }), [
        ['V1', 'V2'],
        [1, 2],
        [3, 4],
      ]);
      assert.deepEqual(await cells('a:b\nc:d\n1:2', { skip: 1, delimiter: ':' }), [
        ['c', 'd'],
        [1, 2],
      ]);
    });

    it('warns of a total that it cannot confirm', async () => {
      assert.match((await read(`${CLEAN}Total,7,\n`)).warnings[0], /"Total", was read like any other/);
    });
  });

  const faults = [
    ['', /is empty/],
    ['site,x\n', /has no rows of data/],
    ['1.5,2\n3,4', /line 1: this looks like data.*"header"/],
    [`${CLEAN}s1,1,peat`, /line 5: the row name "s1" was already used in line 2/],
    [`\n\n${CLEAN}\r\n \ns4,1`, /line 9: .*has 2 of the 3 cells/],
    [`${CLEAN},1,peat`, /line 5: the row has no name/],
    [`${CLEAN}s4,peat`, /line 5: .*"s4" has 2 of the 3 cells/],
    [`${CLEAN}s4,1,5,peat`, /line 5: "peat" is in column 4, which has no name/],
    ['site,x,x\np,1,2', /two columns named "x"/],
    [`${CLEAN}"s4,1,peat\ns5,1,peat`, /line 5: a quotation mark is not closed/],
    [`${CLEAN}"s4,1,peat\n"s5,1,peat`, /line 5: a quotation mark is not closed/],
    ['id,x\np,1\0', /not a text file/],
    [gzipSync(CLEAN), /compressed with gzip/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \(\.xls\) or password-protected/],
    [CLEAN, /no option "shet"\. Did you mean "sheet"/, { shet: 1 }],
    [CLEAN, /"skip" must be a whole number of lines, but it is -1/, { skip: -1 }],
    [CLEAN, /not a workbook/, { sheet: 1 }],
    [CLEAN, /"site" needs the option "layout"/, { site: 'site' }],
  ];
  for (const [content, pattern, options] of faults)
    it(`says ${pattern.source}`, () => refuses(content, pattern, options));

  it('names a path that cannot be read', async () => {
    await assert.rejects(readTable(`${saved('')}.absent`), inputError(/absent: there is no such file/));
    await assert.rejects(readTable(dirname(saved(''))), inputError(/it is a folder/));
    await assert.rejects(readTable(undefined), inputError(/needs the path of a file/));
  });

  describe('a large file', () => {
    const rows = Array.from(
      { length: 20_000 },
      (_, row) => `s${row},${row / 8},${row < 19_000 ? row % 3 : 'x'}\n`,
    );
    const content = `site,depth,soil\n${rows.join('')}`;

    it('lets the event loop run, reports progress and can be aborted', async () => {
      const controller = new AbortController();
      const seen = [];
      const onProgress = (fraction) => seen.push(fraction) === 1 && setImmediate(() => controller.abort());
      await assert.rejects(read(content, { signal: controller.signal, onProgress }), { name: 'AbortError' });
      assert.ok(seen.at(-1) > 0 && seen.at(-1) < 1);
    });

    it('comes in blocks that add up to the whole', async () => {
      const whole = await read(content);
      const blocks = [];
      for await (const block of readTableBlocks(saved(content), { blockRows: 6000 })) blocks.push(block);
      assert.deepEqual(
        blocks.map((block) => block.rowCount),
        [6000, 6000, 6000, 2000],
      );
      for (const name of ['site', 'depth', 'soil']) {
        assert.deepEqual(
          blocks.flatMap((block) => block.labels(name)),
          whole.labels(name),
        );
      }
      assert.match(blocks[3].place(0), /line 18002 \(row "s18000"\)/);
    });
  });
});
