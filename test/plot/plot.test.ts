import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { hmsc } from '../../src';
import { BLUE, NEUTRAL, VERMILION } from '../../src/plot/draw/style';
import { madeUpFit, smallModel } from '../fit/made-up';
import { fitOfKind } from '../helpers/model-kinds';
import { generator, names, rejects, times } from '../model/survey';
import { communityFit, SPECIES } from '../report/community';
import { elements, inOrder, texts } from './reading';

const strokes = (svg) => elements(svg, 'circle').map((dot) => dot.getAttribute('stroke'));

/** How far the first bold line rises from end to end, in pixels. */
function rise(svg) {
  const line = elements(svg, 'g').find((group) => group.getAttribute('aria-label') === 'line');
  const heights = [...line.firstChild.getAttribute('d').matchAll(/,([\d.]+)/g)].map(([, y]) => Number(y));
  return heights[0] - heights.at(-1);
}

describe('fit.plot', () => {
  let fit;
  before(async () => (fit = await communityFit()));

  it('puts effects beside the tree, each on the row of its species', async () => {
    const { svg, caption } = await fit.plot('effects', { covariate: 'depth' });
    assert.deepEqual(inOrder(svg, SPECIES), ['alder', 'cedar', 'elm', 'birch', 'dock', 'fir']);
    assert.deepEqual(strokes(svg), [VERMILION, VERMILION, VERMILION, BLUE, BLUE, BLUE]);
    assert.match(caption, /90% credible intervals.*at least 95%.*phylogeny/);
    const some = await fit.plot('effects', { species: ['birch', 'elm'], covariate: 'depth', support: 0.975 });
    assert.deepEqual(
      [inOrder(some.svg, SPECIES), strokes(some.svg)],
      [
        ['elm', 'birch'],
        [VERMILION, BLUE],
      ],
    );
    assert.match(some.caption, /95% credible intervals/);
  });

  it('does not call an effect negative because selection switches it off', async () => {
    const beta = (_, draw) => [0, 0, 0, 1 + draw, 0, draw === 0 ? 1 : 0];
    const { svg } = await (await madeUpFit(smallModel(), {}, { Beta: [[2, 3], beta] })).plot('effects');
    assert.deepEqual(strokes(svg), [VERMILION, NEUTRAL, NEUTRAL]);
  });

  it('shows reduced-rank effects for the original covariates, and effects on zero inflation', async () => {
    const shown = texts((await (await fitOfKind('reduced rank')).plot('effects')).svg);
    assert.ok(['u', 'v', 'w'].every((name) => shown.includes(name)) && !shown.includes('XRRR_1'));
    const zi = await (await fitOfKind('gllvm')).plot('effects', { parameter: 'zi_betas' });
    assert.ok(texts(zi.svg).includes('light') && /zero inflation/.test(zi.title));
  });

  it('finds the effect of the trait, and the two groups of associated species', async () => {
    assert.deepEqual(strokes((await fit.plot('traits', { covariate: 'depth', support: 0.9 })).svg), [
      VERMILION,
    ]);
    const order = inOrder((await fit.plot('associations')).svg, SPECIES);
    const halves = [order.slice(0, 3), order.slice(3)].map((half) => half.sort().join()).sort();
    assert.deepEqual(halves, ['alder,birch,cedar', 'dock,elm,fir']);
  });

  it('leaves species without a supported association out, unless they are named', async () => {
    const loadings = (_, draw) => [1, -1, draw % 2 ? 1 : -1];
    const made = await madeUpFit(
      smallModel({}, {}),
      {},
      { Beta: [[2, 3], () => [0, 0, 0, 0, 0, 0]], 'Lambda.0': [[1, 1, 3], loadings] },
    );
    const shown = async (options) =>
      inOrder((await made.plot('associations', options)).svg, made.species).sort();
    assert.deepEqual(await shown({}), ['a', 'b']);
    assert.match((await made.plot('associations')).caption, /\(1 of 3\) are left out/);
    assert.deepEqual(await shown({ species: ['a', 'b', 'c'] }), ['a', 'b', 'c']);
  });

  it('draws gradients that rise and fall with the truth', async () => {
    const along = async (options) =>
      rise((await fit.plot('gradient', { covariate: 'depth', ...options })).svg);
    assert.ok((await along({ species: 'alder' })) > 50);
    assert.ok((await along({ species: 'birch' })) < -50);
    assert.ok((await along({ response: 'traits' })) > 50);
  });

  it('traces the values that are asked for', async () => {
    const traced = async (options) =>
      texts((await fit.plot('traces', options)).svg).filter((text) => text.includes('['));
    assert.deepEqual(await traced({ parameter: 'Beta[depth,elm]' }), ['Beta[depth,elm]']);
    assert.deepEqual(await traced({ parameter: 'sigma', species: 'fir' }), ['sigma[fir]']);
    assert.ok((await traced({ species: 'fir' })).every((name) => name.includes('fir')));
  });

  it('groups variance as asked, and joins what colours could not tell apart', async () => {
    const grouped = await fit.plot('variance', { groups: { both: ['depth', 'noise'] } });
    assert.deepEqual(grouped.svg.match(/[\w :]+(?= \(\d+%\))/g), ['both', 'Random: plot', 'Unexplained']);
    const { normal } = generator(1);
    const table = (columns) => Object.fromEntries(columns.map((name) => [name, times(30, normal)]));
    const model = hmsc({
      Y: table(['a', 'b']),
      XData: table(names('x', 10)),
      XFormula: '~ .',
      distr: 'normal',
    });
    const wide = await model.sample({ chains: 1, warmup: 20, samples: 20, seed: 1 });
    assert.match((await wide.plot('variance')).svg, /4 other terms/);
    assert.match((await wide.plot('effects')).caption, /A cell is coloured/);
  });

  it('colours an ordination by a number or a category', async () => {
    const fills = async (from, colourBy) =>
      new Set(
        elements((await from.plot('ordination', { colourBy })).svg, 'circle').map((dot) =>
          dot.getAttribute('fill'),
        ),
      );
    assert.ok((await fills(fit, 'depth')).size > 40);
    assert.equal((await fills(await fitOfKind('Full'), 'habitat')).size, 3 + 1);
    const data = { reef: times(80, (i) => `reef ${i % 9}`) };
    assert.ok(texts((await fit.plot('ordination', { colourBy: 'reef', data })).svg).includes('reef 8'));
  });

  it('names the units of an ordination when they are few', async () => {
    const { svg } = await (await fitOfKind('traits and tree')).plot('ordination', { level: 'plot' });
    assert.ok(times(6, (k) => `p${k}`).every((unit) => texts(svg).includes(unit)));
  });

  it('describes a curve without naming its columns', async () => {
    const XData = { depth: times(20, (i) => i) };
    const model = hmsc({
      Y: { a: XData.depth.map((x) => -((x - 8) ** 2)) },
      XData,
      XFormula: '~ poly(depth, 2)',
    });
    const curved = await model.sample({ chains: 1, warmup: 50, samples: 50, seed: 1 });
    const shown = texts((await curved.plot('effects')).svg).join();
    assert.ok(shown.includes('depth (curvature)') && !shown.includes('poly'));
    assert.ok(
      texts((await curved.plot('effects', { covariate: 'poly(depth, 2)2' })).svg).includes('poly(depth, 2)2'),
    );
  });

  it('gives the same SVG each time, with any heading or none', async () => {
    assert.equal((await fit.plot('checks')).svg, (await fit.plot('checks', { threads: 1 })).svg);
    assert.ok(texts((await fit.plot('map', { title: 'A & B' })).svg).includes('A & B'));
    const bare = await fit.plot('map', { title: false });
    assert.ok(!texts(bare.svg).includes(bare.title));
  });

  it('says what is wrong with a request', async () => {
    await rejects(fit.plot('efects'), /Did you mean "effects"/);
    await rejects(fit.plot('map', { species: 'elm' }), /"map" takes species only with rasters/);
    await rejects(fit.plot('effects', { species: 'elmm' }), /Did you mean "elm"/);
    await rejects(fit.plot('effects', { covariate: 'dept' }), /Did you mean "depth"/);
    await rejects(fit.plot('effects', { support: 95 }), /support must be.*at most 1/);
    await rejects(fit.plot('effects', { parameter: 'V' }), /must be "Beta"/);
    await rejects(fit.plot('associations', { level: 'plots' }), /Did you mean "plot"/);
    await rejects(fit.plot('associations', { species: 'elm' }), /at least two species/);
    await rejects(fit.plot('traces', { parameter: 'Beta[elm]' }), /such as "Beta\[\(Intercept\),alder\]"/);
    await rejects(
      fit.plot('gradient', { species: 'elm', response: 'total' }),
      /only with the response "species"/,
    );
    await rejects(fit.plot('ordination', { colourBy: 'reef' }), /"reef" is no column/);
    await assert.rejects(fit.plot('checks', { signal: AbortSignal.abort() }), { name: 'AbortError' });
  });

  it('is not loaded with the library', () => {
    const script = `require(${JSON.stringify(require.resolve('../../src'))}); console.log(Object.keys(require.cache).join())`;
    const loaded = execFileSync(process.execPath, ['--require', 'tsx/cjs', '-e', script], {
      encoding: 'utf8',
    });
    assert.match(loaded, /src.fit.fit/);
    assert.doesNotMatch(loaded, /src.(plot|report)|xmldom|resvg/);
  });
});
