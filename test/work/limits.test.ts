import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { buildDesign } from '../../src/formula';
import { MOST_CHAINS, MOST_SAMPLES, MOST_SWEEPS } from '../../src/run/limits';
import { asTable, readTable } from '../../src/table';
import { readTree, toTree } from '../../src/tree';
import { allocate, formatCount, formatMebibytes, LIMITS } from '../../src/work/limits';
import { inputError, saved } from '../table/files';

const numbered = (count, prefix) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

describe('limits', () => {
  it('are all stated in the manual', () => {
    const page = readFileSync(join(__dirname, '../../docs/limits.md'), 'utf8');
    for (const [name, limit] of Object.entries({ ...LIMITS, MOST_CHAINS, MOST_SAMPLES, MOST_SWEEPS })) {
      const stated = name.endsWith('Bytes') ? formatMebibytes(limit) : formatCount(limit);
      assert.match(page, new RegExp(`\\| ${stated} +\\|`), name);
    }
  });

  it('refuse a file by its size, before reading it', async () => {
    const path = saved('', 'sparse.nwk');
    truncateSync(path, LIMITS.treeBytes + 1);
    await assert.rejects(readTree(path), inputError(/larger than the limit of 128 MiB/));
  });

  it('refuse too many columns or cells', async () => {
    await assert.rejects(readTable(saved(','.repeat(600_000))), inputError(/limit of 200,000 columns/));
    assert.throws(
      () => asTable([new Uint8Array(200_001)]),
      inputError(/200,001 columns, and the limit is 200,000/),
    );
    assert.throws(
      () => asTable(new Array(20_000).fill(new Uint8Array(20_000))),
      inputError(/limit of 250,000,000 cells/),
    );
    const diagonal = { site: numbered(16_000, 's'), species: numbered(16_000, 'x') };
    assert.throws(() => asTable(diagonal, { layout: 'long' }), inputError(/limit of 250,000,000 cells/));
  });

  it('refuse a tree with too many nodes', () => {
    assert.throws(
      () => toTree('('.repeat(LIMITS.treeNodes + 1), 'tree'),
      inputError(/limit of 2,000,000 nodes/),
    );
  });

  describe('of formulas', () => {
    const names = numbered(3000, 'x');
    const wide = asTable([names, names.map((_, index) => index)]);
    const levels = asTable({ a: numbered(200, 'a'), b: numbered(200, 'b') }, { rowNames: false });
    const cases = [
      ['length', `~ x0${' '.repeat(100_000)}`, wide, /100,000 characters/],
      ['parentheses', `~ ${'('.repeat(50_000)}x0`, wide, /100 levels/],
      ['signs', `~ ${'-'.repeat(50_000)}x0`, wide, /100 levels/],
      ['powers', `~ I(x0${'^2'.repeat(20_000)})`, wide, /100 levels/],
      ['products', `~ ${names.slice(0, 40).join('*')}`, wide, /10,000 terms/],
      ['crossings', '~ .^1000000000', wide, /10,000 terms/],
      ['degree', '~ poly(x0, 1e9)', wide, /limit of 50/],
      ['columns', '~ a * b', levels, /10,000 columns/],
    ];
    for (const [what, formula, table, pattern] of cases) {
      it(`bound ${what}`, () =>
        assert.throws(() => buildDesign(formula, table, 'XFormula'), inputError(pattern)));
    }

    it('let a long sum through', () => {
      assert.equal(
        buildDesign(`~ ${names.join('+')} + I(${names.join('+')})`, wide, 'XFormula').matrix.columns,
        3002,
      );
    });
  });

  it('refuse what cannot be allocated', () => {
    assert.throws(() => allocate(Float64Array, 2 ** 45, 'Y'), inputError(/Y does not fit/));
  });

  it('refuse a table that would overrun a small heap', () => {
    const row = (name) => numbered(10, `${name}${'x'.repeat(200)}`).join();
    const path = saved(numbered(20_000, 'r').map(row).join('\n'));
    const script = `require('./src/table').readTable(${JSON.stringify(path)}).catch((error) => console.log(String(error)))`;
    const flags = ['--max-old-space-size=40', '--require', 'tsx/cjs', '-e', script];
    const { status, stdout, stderr } = spawnSync(process.execPath, flags, {
      cwd: join(__dirname, '../..'),
      encoding: 'utf8',
    });
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^InputError: .* does not fit in Node's heap of 40 MiB/);
  });
});
