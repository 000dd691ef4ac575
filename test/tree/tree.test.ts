import assert from 'node:assert/strict';
import fc from 'fast-check';
import { pruneTree, readTree, toTree, Tree } from '../../src/tree';
import { inputError, saved, unlessRefused } from '../table/files';
import { brownianCorrelation } from './correlation';
import fixtures from './fixtures/vcv.json';

const parse = (input) => toTree(input, 'phyloTree');
const correlation = (input, species) => [...brownianCorrelation(pruneTree(parse(input), species)).values];
const rounded = (values) => values.map((value) => Number(value.toFixed(10)));

describe('Newick', () => {
  const cases = [
    ["('Parus major':1,'it''s (a), b':2,\"c:d\":3);", "('Parus major':1,'it''s (a), b':2,'c:d':3);"],
    ["[&R] (a[&x=1,y={2;3}]:[it's [nested]]1e-1,b:2)[end];", '(a:0.1,b:2);'],
    ["((a:1,b:0)95/0.9:1,(c:1,d:1)'Clade A':2)root:9;", '((a:1,b:0):1,(c:1,d:1):2);'],
    ["( Parus major : 1 ,\r\n\td'Urville:.5 )", "('Parus major':1,'d''Urville':0.5);"],
    ['((a,b,c),d);', '((a:1,b:1,c:1):1,d:1);', /no branch lengths, so each branch counts as 1/],
    ['((a:1,b:2),c:3);', '((a:1,b:2):0,c:3);', /no length for 1 of its 4 branches/],
    ['(a:1,b:1);\n(b:2,a:2);', '(a:1,b:1);', /has 2 trees, and the first was read/],
  ];
  for (const [text, expected, note = /^$/] of cases) {
    it(`reads ${JSON.stringify(text)}`, () => {
      assert.equal(parse(text).toNewick(), expected);
      assert.match([...parse(text).notes, ...parse(text).warnings].join(), note);
    });
  }

  const faults = [
    ['((a,b),c;', /"\(" still open/],
    ['(a,b));', /expected ";"/],
    ['(a,\n,b);', /line 2, character 1.*a tip has no name/],
    ['(a:1,b:x1);', /"x1" is not a finite number/],
    ['(a:1,b:-0.1);', /-0.1 is negative/],
    ['(a:0,5,b:1,5);', /decimal comma/],
    ["(a,'b);", /no closing '/],
    ['(a,b[c);', /no closing "\]"/],
    ['(a(x),b);', /needs 'quotes'/],
    ['(a,b); c', /more text after the tree/],
    ['(a,', /cut short/],
    ['tree.nwk', /use await readTree/],
    ['#NEXUS\nbegin data; end;', /holds no tree/],
  ];
  for (const [text, pattern] of faults)
    it(`refuses ${JSON.stringify(text)}`, () => assert.throws(() => parse(text), inputError(pattern)));

  it('handles 20,000 tips in one ladder', () => {
    const species = Array.from({ length: 20_000 }, (_, index) => `s${index}`);
    const text = `${'('.repeat(19_999)}s0${species
      .slice(1)
      .map((name) => `:1,${name}:1)`)
      .join('')};`;
    assert.equal(parse(text).toNewick(), text);
    assert.equal(pruneTree(parse(text), species).parents.length, 39_999);
    assert.deepEqual(
      rounded(correlation(text, ['s0', 's1'])),
      rounded([1, 19_998 / 19_999, 19_998 / 19_999, 1]),
    );
  });
});

describe('NEXUS', () => {
  const TEXT = `#nexus
    [written by hand; with a semicolon]
    BEGIN TAXA; DIMENSIONS NTAX=3; TAXLABELS x 'y; z' w; END;
    Begin Trees;
      Translate 1 Isoëtes, 2 'Pica pica',
        3 Parus_major;
      tree first [&lnP=-1] = [&R] ((1:1,2:1)3:1,3:2);
      TREE * 'second try'=(3:1,(2:1,1:1):1);
    End;`;

  it('translates tips, in any encoding', async () => {
    const tree = await readTree(saved(Buffer.from(`\ufeff${TEXT}`, 'utf16le'), 'tree.nex'));
    assert.equal(tree.toNewick(), "((Isoëtes:1,'Pica pica':1):1,Parus_major:2);");
  });

  it('takes a tree by name or position', async () => {
    const path = saved(TEXT, 'tree.txt');
    for (const tree of [2, 'second try'])
      assert.equal((await readTree(path, { tree })).tipNames[0], 'Parus_major');
    await assert.rejects(
      readTree(path, { tree: 3 }),
      inputError(/no tree "3"\. It has "first", "second try"/),
    );
  });

  it('numbers tips by the list of taxa where there is no translate table', () => {
    assert.deepEqual(parse(TEXT.replace(/Translate[^;]*;/, '')).tipNames, ['x', 'y; z', 'w']);
  });
});

describe('a taxonomy', () => {
  const NEWICK = '(((a:1,b:1):1,(c:1):1):1,((d:1):1):1);';

  it('gives each rank one unit, whatever the order of its columns', async () => {
    for (const text of [
      'species,genus,family\na,G,F1\nb,G,F1\nc,H,F1\nd,I,F2',
      'Familie;Gattung;Art\nF1;G;a\nF1;G;b\nF1;H;c\nF2;I;d',
    ]) {
      assert.equal((await readTree(saved(text, 'taxonomy.CSV'))).toNewick(), NEWICK);
    }
  });

  it('does not take genera for species', () => {
    assert.deepEqual(parse({ genus: ['G', 'H'], species: ['a', 'b'] }).tipNames, ['a', 'b']);
  });

  it('does not relate species by a rank that is missing, or by a name used twice', () => {
    const table = {
      species: ['a', 'b', 'c', 'd', 'e'],
      family: [null, null, null, 'P', 'Q'],
      genus: ['G', 'G', 'H', 'I', 'I'],
    };
    assert.equal(parse(table).toNewick(), '(((a:1,b:1):1):1,((c:1):1):1,((d:1):1):1,((e:1):1):1);');
    assert.match(parse(table).warnings[0], /"I" in "genus" sits under several/);
  });

  it('refuses traits', () =>
    assert.throws(
      () => parse({ species: ['a', 'b'], mass: [1.5, 2] }),
      inputError(/"mass" holds measurements/),
    ));
});

describe('pruneTree', () => {
  for (const { name, newick, species, correlation: expected } of fixtures) {
    it(`agrees with ape::vcv on the tree "${name}"`, () => {
      const actual = correlation(newick, species);
      assert.equal(actual.length, expected.length);
      expected.forEach((value, cell) => assert.ok(Math.abs(actual[cell] - value) < 1e-12, `cell ${cell}`));
    });
  }

  it('keeps the path from the root, and reports respelt names', () => {
    const pruned = pruneTree(parse('(((a_x:1,z:1):2,b:1):4,z:1);'), ['b', 'a x']);
    assert.deepEqual(
      [[...pruned.parents], [...pruned.lengths], [...pruned.tips]],
      [
        [-1, 0, 1, 1],
        [0, 4, 3, 1],
        [3, 2],
      ],
    );
    assert.match(pruned.notes[0], /"a x" = "a_x"/);
  });

  it('refuses a species that is absent, there twice, or at the root', () => {
    const tree = parse('(Parus:1,b:1,b:1,c:0);');
    assert.throws(() => pruneTree(tree, ['Paris']), inputError(/Did you mean "Parus"/));
    assert.throws(() => pruneTree(tree, ['b']), inputError(/"b" is ambiguous/));
    assert.throws(() => pruneTree(tree, ['c']), inputError(/root to "c" has length 0/));
  });
});

describe('properties of trees', () => {
  it('any text gives a sound tree or an InputError', () => {
    const piece = fc.constantFrom(
      ...'(((,,,))):;[]\'" \n=*ab10.-',
      'tree ',
      'translate ',
      'taxlabels ',
      '(a,b)',
      ':1',
    );
    const start = fc.constantFrom('(', '(a,', '#NEXUS begin trees;', '#NEXUS begin trees; tree t=(');
    const property = fc.asyncProperty(
      start,
      fc.string({ unit: piece }),
      fc.constantFrom('', ');'),
      async (...parts) => {
        const tree = await unlessRefused(() => parse(parts.join('')));
        if (!tree) return;
        const { parents, lengths } = tree.toData();
        assert.ok(parents.every((parent, node) => parent < node && lengths[node] >= 0));
        assert.equal(parse(tree.toNewick()).toNewick(), tree.toNewick());
      },
    );
    return fc.assert(property, { seed: 9, numRuns: 3000 });
  });

  it('any taxonomy gives a tip per row or an InputError', () => {
    const label = fc.constantFrom('a', 'b', 'c', 'd', 1, null);
    const property = fc.asyncProperty(
      fc.array(fc.record({ genus: label, x: label, species: label })),
      async (rows) => {
        const tree = await unlessRefused(() => parse(rows));
        if (tree) assert.equal(new Set(tree.tipNames).size, rows.length);
      },
    );
    return fc.assert(property, { seed: 9, numRuns: 300 });
  });

  it('pruning changes no correlation', () => {
    const branch = fc.record({
      parent: fc.nat(),
      length: fc.integer({ min: 1, max: 9 }),
      isWanted: fc.boolean(),
    });
    const property = fc.property(
      fc.array(branch, { minLength: 1, maxLength: 30, size: 'max' }),
      (branches) => {
        const parents = Int32Array.of(-1, ...branches.map(({ parent }, index) => parent % (index + 1)));
        const lengths = Float64Array.of(0, ...branches.map(({ length }) => length));
        const leaves = Int32Array.from(parents.keys()).filter((node) => !parents.includes(node));
        const tree = Tree.fromData({ parents, lengths, tips: leaves, tipNames: Array.from(leaves, String) });
        const tips = leaves.filter((node) => branches[node - 1].isWanted).reverse();
        assert.deepEqual(correlation(tree.toNewick(), Array.from(tips, String)), [
          ...brownianCorrelation({ parents, lengths, tips }).values,
        ]);
      },
    );
    fc.assert(property, { seed: 9, numRuns: 200 });
  });
});
