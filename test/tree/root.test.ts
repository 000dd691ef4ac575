import assert from 'node:assert/strict';
import { asTree, hmsc, loadModel, readTree } from '../../src';
import { pruneTree } from '../../src/tree';
import { definitionOf } from '../helpers/contents';
import { inputError, saved } from '../table/files';
import { brownianCorrelation } from './correlation';

const UNROOTED = '(A:1,B:1,(C:1,D:1):4);';
// The same tree, written from elsewhere.
const REWRITTEN = [
  '((A:1,B:1):4,C:1,D:1);',
  '(D:0.3,(C:1,(B:1,A:1):4):0.7);',
  '(((A:1,B:1):3,(C:1,D:1):1):9);',
];
const Y = { A: [0, 1], B: [1, 0], C: [0, 1], D: [1, 0] };

/** The correlations of A with B, A with C, and C with D. */
function correlations(tree) {
  const { values } = brownianCorrelation(pruneTree(tree, [...'ABCD']));
  return [values[1], values[2], values[11]].map((value) => Number(value.toFixed(6)));
}

describe('the root of a tree', () => {
  for (const text of [UNROOTED, ...REWRITTEN]) {
    it(`is the same for ${text}`, () => {
      assert.deepEqual(correlations(asTree(text, { root: 'midpoint' })), [0.666667, 0, 0.666667]);
      assert.deepEqual(correlations(asTree(text, { outgroup: ['d', 'C'] })), [0.666667, 0, 0.666667]);
      // B, C and D share half of A's branch, and C and D another 4.
      assert.deepEqual(correlations(asTree(text, { outgroup: 'A' })), [0, 0, 0.818182]);
    });
  }

  it('is warned of where it is open', () => {
    for (const text of [
      UNROOTED,
      `[&U] ${REWRITTEN[1]}`,
      `#NEXUS begin trees; utree t = ${REWRITTEN[1]} end;`,
    ])
      assert.match(hmsc({ Y, distr: 'probit', phyloTree: text }).warnings.join(), /unrooted.*"outgroup"/);
    for (const text of [`[&R] ${UNROOTED}`, '[&U] (A:2,B:2,(C:1,D:1):1);', REWRITTEN[1]])
      assert.deepEqual(asTree(text).warnings, []);
    assert.deepEqual(asTree(UNROOTED, { root: 'as written' }).warnings, []);
  });

  it('refuses an outgroup that cannot be one', () => {
    assert.throws(() => asTree(UNROOTED, { outgroup: ['A', 'C'] }), inputError(/no branch parts/));
    assert.throws(() => asTree(UNROOTED, { outgroup: 'E' }), inputError(/lacks the species name "E"/));
    assert.throws(
      () => asTree(UNROOTED, { outgroup: 'A', root: 'midpoint' }),
      inputError(/Give one of them/),
    );
  });

  it('is chosen in a model file, as is one of several trees', async () => {
    const path = saved(`((A:1,C:1):1,(B:1,D:1):1);\n${UNROOTED}`, 'sample.nwk');
    assert.match((await readTree(path)).warnings[0], /has 2 trees, and the first was read/);
    const phyloTree = { path, tree: -1, outgroup: 'A' };
    const model = await loadModel(
      saved(JSON.stringify({ model: 'hmsc', Y, distr: 'probit', phyloTree }), 'tree.json'),
    );
    assert.deepEqual(model.warnings, []);
    assert.equal(
      brownianCorrelation(definitionOf(model).spec.fixed.prior.phylogeny).values[11].toFixed(6),
      '0.818182',
    );
  });

  it('warns of options that a taxonomy cannot use', async () => {
    const { warnings } = await readTree(saved('species,genus\nA,x\nB,x\n', 'taxa.csv'), { root: 'midpoint' });
    assert.match(warnings[0], /"root" has no effect/);
  });
});
