import assert from 'node:assert/strict';
import { hmsc } from '../../../src/api/front-ends';
import { cellOf, columnOf, matrixOf } from '../../../src/matrix';
import { definitionOf } from '../../helpers/contents';
import { BASE, DEPTH, keyed, list, near, refuses, SITES, square, Y } from '../survey';

const fixedOf = (options) => definitionOf(hmsc({ ...BASE, ...options })).spec.fixed;
const SD = Math.sqrt(34 / 5);
const ROOT_MEAN_SQUARE = Math.sqrt(130 / 5);
const ONES = [1, 1, 1, 1, 1, 1];

describe('X', () => {
  it('centres and scales all but the columns of 0 and 1, and gives the transform back', () => {
    const { designs, transform, intercept } = fixedOf({});
    near(designs[0].values, [...ONES, ...DEPTH.map((depth) => (depth - 4) / SD), 0, 1, 0, 1, 1, 0]);
    near(transform.values, [1, 0, 0, -4 / SD, 1 / SD, 0, 0, 0, 1]);
    assert.equal(intercept, 0);
  });

  it('takes stated centres and scales, for X, XRRR, the traits and Y', () => {
    const { designs, transform } = fixedOf({ XScale: { centres: [0, 1, 0.5], scales: [1, 2, 4] } });
    near(
      columnOf(designs[0], 1),
      DEPTH.map((depth) => (depth - 1) / 2),
    );
    near(transform.values, [1, 0, 0, -0.5, 0.5, 0, -0.125, 0, 0.25]);
    const one = { centres: [3], scales: [2] };
    const { fixed, responses } = definitionOf(
      hmsc({
        Y: { a: DEPTH, b: [0, 1, 0, 1, 1, 0] },
        distr: ['normal', 'probit'],
        YScale: { centres: [3, 0], scales: [2, 1] },
        XRRR: { depth: DEPTH },
        ncRRR: 1,
        XRRRScale: one,
        Tr: { ones: [1, 1], size: [5, 9] },
        TrScale: { centres: [0, 3], scales: [1, 2] },
      }),
    ).spec;
    const expected = DEPTH.map((depth) => (depth - 3) / 2);
    near(columnOf(responses, 0), expected);
    near(fixed.reducedRank.design.values, expected);
    near(fixed.prior.traits.values, [1, 1, 1, 3]);
  });

  it('refuses a stated scaling that could not be undone', () => {
    const XScale = { centres: [1], scales: [2] };
    const refused = (options, message) => assert.throws(() => hmsc({ ...BASE, ...options }), message);
    refused({ XScale }, /XScale has 1 centre and 1 scale for 3 columns/);
    refused({ XScale, XFormula: '~ depth - 1' }, /no intercept makes up/);
    refused({ XScale, XFormula: '~ 1' }, /column 1 is the intercept/);
    refused({ Y: { a: [0, 1, 0, 1, 1, 0] }, distr: 'probit', YScale: XScale }, /"a" is not a normal species/);
  });

  it('does not centre without an intercept, or scale without XScale', () => {
    near(
      fixedOf({ XFormula: '~ depth - 1' }).designs[0].values,
      DEPTH.map((depth) => depth / ROOT_MEAN_SQUARE),
    );
    assert.deepEqual(list(columnOf(fixedOf({ XScale: false }).designs[0], 1)), DEPTH);
  });

  it('takes a matrix, whose intercept may be any column', () => {
    const model = hmsc({ Y, X: DEPTH.map((depth) => [depth, 1]) });
    assert.deepEqual(model.covariates, ['cov1', '(Intercept)']);
    near(definitionOf(model).spec.fixed.transform.values, [1 / SD, -4 / SD, 0, 1]);
  });

  it('is an intercept alone by default', () => {
    for (const XFormula of [undefined, '~ 1'])
      assert.deepEqual(hmsc({ Y, XFormula }).covariates, ['(Intercept)']);
    refuses(() => hmsc({ Y, XFormula: '~ depth' }), /"depth"/, /XData/);
  });

  it('refuses gaps, non-finite values and both forms at once', () => {
    refuses(() => fixedOf({ XFormula: '~ log(depth - 1)' }), /s1/, /log\(depth - 1\)/);
    refuses(
      () => hmsc({ Y, X: keyed('X', SITES, { depth: DEPTH.with(2, null) }) }),
      /"s3".*"depth".*missing/,
    );
    refuses(() => fixedOf({ X: { depth: DEPTH } }), /Both X and XData/);
    refuses(() => fixedOf({ XFormula: '~ 0' }), /no columns|nothing/);
  });

  it('may differ by species, with one scaling and one set of levels', () => {
    const tables = [0, 1, 2].map((j) => ({
      depth: DEPTH.map((depth) => depth + j),
      soil: SITES.map(() => (j === 1 ? 'sand' : 'clay')),
    }));
    const { designs } = fixedOf({ XData: tables });
    const sd = Math.sqrt((3 * 34 + 12) / 17);
    near(designs[1].values, [...ONES, ...DEPTH.map((depth) => (depth - 4) / sd), ...ONES]);
    assert.deepEqual(fixedOf({ XData: { c: tables[2], a: tables[0], b: tables[1] } }).designs, designs);
    refuses(() => fixedOf({ XData: tables.slice(1) }), /2 entries, but Y has 3 species/);
    refuses(() => hmsc({ Y, X: [{ u: DEPTH }, { u: DEPTH }, { v: DEPTH }] }), /X \(entry 3\).*same columns/);
  });

  it("matches each species' table by its own numbered rows", () => {
    const tables = [
      { tag: [11, 12, 13], x: [1, 2, 3] },
      { tag: [13, 11, 12], x: [6, 4, 5] },
    ];
    const { designs } = definitionOf(
      hmsc({
        Y: { tag: [11, 12, 13], a: [1, 0, 1], b: [0, 0, 1] },
        X: tables,
        XScale: false,
      }),
    ).spec.fixed;
    assert.deepEqual(
      designs.map(({ values }) => list(values)),
      [
        [1, 2, 3],
        [4, 5, 6],
      ],
    );
  });

  it('adds offset() to Loff, whose columns go by name', () => {
    const Loff = { c: ONES, a: DEPTH, b: ONES };
    const { offset } = definitionOf(hmsc({ ...BASE, XFormula: '~ soil + offset(log(depth))', Loff })).spec;
    near(offset.values, matrixOf(6, 3, (i, j) => Math.log(DEPTH[i]) + (j === 0 ? DEPTH[i] : 1)).values);
  });
});

describe('XSelect', () => {
  it('takes columns by name, term or position, and groups counted from 1', () => {
    const { selection } = fixedOf({
      XSelect: [
        { covGroup: [3, 'depth'], spGroup: [2, 1, 2], q: [0.1, 0.2] },
        { covGroup: 'soil', q: 0.5 },
      ],
    });
    const plain = selection.map(({ columns, groups, probabilities }) =>
      [columns, groups, probabilities].map(list),
    );
    assert.deepEqual(plain, [
      [
        [1, 2],
        [1, 0, 1],
        [0.1, 0.2],
      ],
      [[2], [0, 1, 2], [0.5, 0.5, 0.5]],
    ]);
  });

  it('does not centre if the intercept can be switched off', () => {
    assert.equal(cellOf(fixedOf({ XSelect: [{ covGroup: 1, q: 0.5 }] }).transform, 0, 1), 0);
  });

  it('refuses what does not fit X or the species', () => {
    const select = (entry) => () => fixedOf({ XSelect: [{ covGroup: 2, q: 0.5, ...entry }] });
    refuses(select({ covGroup: 'depht' }), /Did you mean "depth"/);
    refuses(select({ covGroup: 4 }), /position 4, but X has 3 columns/);
    refuses(select({ spGroup: [1, 3, 3] }), /no species in group 2/);
    refuses(select({ q: [0.5, 0.5] }), /2 entries for 3 groups/);
    refuses(select({ q: 2 }), /at most 1/);
  });
});

describe('reduced rank', () => {
  const XRRRData = { u: DEPTH, v: [5, 1, 4, 2, 9, 3] };

  it('adds rows to Beta and to its priors', () => {
    const model = hmsc({ ...BASE, XFormula: '~ 1', XRRRData, priors: { a2RRR: 9 } });
    const { reducedRank, prior } = definitionOf(model).spec.fixed;
    assert.deepEqual(model.covariates, ['(Intercept)', 'XRRR_1', 'XRRR_2']);
    assert.deepEqual(reducedRank.shrinkage, { nu: 3, a1: 1, b1: 1, a2: 9, b2: 1 });
    assert.deepEqual([prior.degrees, prior.scale.rows, prior.gammaMean.rows], [4, 3, 3]);
    near(
      columnOf(reducedRank.design, 0),
      DEPTH.map((depth) => (depth - 4) / SD),
    );
  });

  it('centres only if X has an intercept, and scales only with XRRRScale', () => {
    const first = (options) => columnOf(fixedOf({ XRRR: XRRRData, ...options }).reducedRank.design, 0);
    near(
      first({ XFormula: '~ depth - 1' }),
      DEPTH.map((depth) => depth / ROOT_MEAN_SQUARE),
    );
    near(first({ XRRRScale: false }), DEPTH);
  });

  it('refuses a rank above the number of covariates', () => {
    refuses(() => fixedOf({ XRRRData, XRRRFormula: '~ u - 1' }), /ncRRR is 2, but XRRR has only 1 column/);
  });
});

describe('traits and phylogeny', () => {
  const TrData = keyed('TrData', ['c', 'other', 'b', 'a'], { mass: [6, 100, 4, 2] });
  const priorOf = (options) => fixedOf({ XFormula: '~ depth', ...options }).prior;
  const withC = (rows) => priorOf({ C: square('C', ['a', 'b', 'c'], rows) });

  it('matches and scales traits, and sets the default priors', () => {
    const prior = priorOf({ TrData });
    near(prior.traits.values, [1, 1, 1, -1, 0, 1]);
    near(prior.traitTransform.values, [1, 0, -2, 0.5]);
    assert.deepEqual(
      [prior.degrees, list(prior.scale.values), list(prior.gammaMean.values)],
      [3, [1, 0, 0, 1], [0, 0, 0, 0]],
    );
    assert.deepEqual(
      prior.gammaCovariance,
      matrixOf(4, 4, (i, j) => Number(i === j)),
    );
    assert.deepEqual(list(priorOf({ Tr: TrData, TrScale: false }).traits.values), [2, 4, 6]);
  });

  it('takes every prior', () => {
    const priors = {
      V0: [
        [2, 1],
        [1, 3],
      ],
      f0: 7,
      mGamma: [
        [1, 2],
        [3, 4],
      ],
      UGamma: [1, 2, 3, 4],
      rhopw: [
        [1, 3],
        [0.5, 0],
        [0, 1],
      ],
    };
    const prior = priorOf({ TrData, phyloTree: '((a:1,b:1):1,c:2);', priors });
    assert.deepEqual(
      [list(prior.scale.values), prior.degrees, list(prior.gammaMean.values)],
      [[2, 1, 1, 3], 7, [1, 3, 2, 4]],
    );
    assert.equal(cellOf(prior.gammaCovariance, 2, 2), 3);
    assert.deepEqual(
      [list(prior.phylogeny.grid), list(prior.phylogeny.masses)],
      [
        [0, 1],
        [1, 3],
      ],
    );
  });

  it('refuses priors that are impossible or of the wrong size', () => {
    refuses(
      () =>
        priorOf({
          priors: {
            V0: [
              [1, 2],
              [2, 1],
            ],
          },
        }),
      /V0 is not positive definite/,
    );
    refuses(
      () =>
        priorOf({
          priors: {
            V0: [
              [1, 0.5],
              [0, 1],
            ],
          },
        }),
      /V0 is not symmetric/,
    );
    refuses(() => priorOf({ priors: { UGamma: [1, 1, 1] } }), /UGamma has 3 numbers, but must be 2 × 2/);
    refuses(() => priorOf({ priors: { mGamma: [0, 0, 0] } }), /mGamma has 3 numbers/);
    refuses(() => priorOf({ priors: { f0: 1 } }), /must be above 1/);
    refuses(
      () => priorOf({ phyloTree: '(a,b,c);', priors: { rhopw: [[2, 1]] } }),
      /rhopw, row 1.*from 0 to 1/,
    );
  });

  it('puts half the mass of rho at 0', () => {
    const { grid, masses, tips } = priorOf({ phyloTree: '((a:1,other:1):1,(c:1,b:1):1);' }).phylogeny;
    near([grid.length, grid[1], grid[100], masses[0], masses[1], tips.length], [101, 0.01, 1, 0.5, 0.005, 3]);
  });

  it('orders C by name, and lets it be singular', () => {
    const C = square(
      'C',
      ['c', 'b', 'a'],
      [
        [1, 0.2, 0.2],
        [0.2, 1, 1],
        [0.2, 1, 1],
      ],
    );
    assert.deepEqual(list(priorOf({ C }).phylogeny.correlation.values), [1, 1, 0.2, 1, 1, 0.2, 0.2, 0.2, 1]);
  });

  it('refuses a C that is not a correlation matrix, and names the species', () => {
    refuses(
      () =>
        withC([
          [1, 0, 0],
          [0, 2, 0],
          [0, 0, 1],
        ]),
      /not a correlation matrix/,
      /"b" with "b" is 2/,
    );
    refuses(
      () =>
        withC([
          [1, 0.5, 0],
          [0.1, 1, 0],
          [0, 0, 1],
        ]),
      /not symmetric/,
      /"a" with "b" is 0.5/,
    );
    refuses(
      () =>
        withC([
          [1, 0, 3],
          [0, 1, 0],
          [3, 0, 1],
        ]),
      /outside -1 to 1/,
    );
    refuses(
      () =>
        withC([
          [1, 0.9, 0.9],
          [0.9, 1, -0.9],
          [0.9, -0.9, 1],
        ]),
      /semidefinite.*"c"/,
    );
    refuses(
      () =>
        priorOf({
          C: [
            [1, 0, 0],
            [0, 1, 0],
          ],
        }),
      /must be square/,
    );
    refuses(() => priorOf({ C: [[1]], phyloTree: '(a,b,c);' }), /Both phyloTree and C/);
  });
});
