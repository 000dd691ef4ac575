import assert from 'node:assert/strict';
import fc from 'fast-check';
import { dendrogramOf } from '../../src/plot/cluster';
import { drawAssociations } from '../../src/plot/draw/associations';
import { rangeOf, roundTicks } from '../../src/plot/draw/chart';
import { drawEffects } from '../../src/plot/draw/effects';
import { drawMap } from '../../src/plot/draw/map';
import { Sheet } from '../../src/plot/draw/sheet';
import { BLUE, NEUTRAL, VERMILION } from '../../src/plot/draw/style';
import { shortened, textWidth, tickLabel } from '../../src/plot/draw/text';
import { tipOrder } from '../../src/plot/draw/tree';
import { times } from '../model/survey';
import { AWKWARD, elements, texts } from './reading';

async function drawn(draw, data) {
  const sheet = await Sheet.open();
  draw(sheet, data);
  return sheet.finish('Test').svg;
}

const effectsOf = (rows, effects, style = 'intervals') => ({
  rows,
  rowsAreSpecies: true,
  label: 'Effect',
  threshold: 0.95,
  style,
  columns: [{ name: 'depth', effects: effects.map(([lower, mean, upper]) => ({ lower, mean, upper })) }],
});

const attribute = (nodes, name) => nodes.map((node) => node.getAttribute(name));

describe('drawing', () => {
  it('places effects by their means, and colours them by whether the interval leaves out 0', async () => {
    const effects = [
      [1, 2, 3],
      [-3, -2, -1],
      [-1, 0, 1],
      [-2, -1, 0],
    ];
    const dots = elements(await drawn(drawEffects, effectsOf(['a', 'b', 'c', 'd'], effects)), 'circle');
    assert.deepEqual(attribute(dots, 'stroke'), [VERMILION, BLUE, NEUTRAL, NEUTRAL]);
    const [a, b, c, d] = attribute(dots, 'cx').map(Number);
    assert.ok(a > c && Math.abs(a - c - (c - b)) < 0.05 && Math.abs(d - b - (c - d)) < 0.05);
    assert.deepEqual(attribute(dots, 'cy').map(Number), [11, 33, 55, 77]);
  });

  it('keeps any name as text, in well-formed XML', async () => {
    const rows = [AWKWARD, '</text><script>1</script>', '__proto__', ']]>', '1.23456789', 'bell\x07'];
    for (const style of ['intervals', 'grid']) {
      const svg = await drawn(
        drawEffects,
        effectsOf(
          rows,
          rows.map(() => [1, 2, 3]),
          style,
        ),
      );
      for (const name of [...rows.slice(0, -1), 'bell\ufffd']) assert.ok(texts(svg).includes(name), name);
      assert.equal(elements(svg, 'script').length + elements(svg, 'b').length, 0);
    }
  });

  it('shortens very long names in the middle, and keeps them whole as tooltips', async () => {
    const rows = ['alpha', 'beta'].map((end) => `${'Pseudo'.repeat(20)} subsp. ${end}`);
    const svg = await drawn(
      drawEffects,
      effectsOf(
        rows,
        rows.map(() => [1, 2, 3]),
      ),
    );
    const shown = texts(svg).filter((text) => text.startsWith('Pseudo'));
    assert.match(shown.join('\n'), /…\w+ subsp. alpha\n.*…\w+ subsp. beta$/);
    assert.deepEqual(
      elements(svg, 'title').map((title) => title.textContent),
      rows,
    );
  });

  it('draws positive associations red, negative ones blue, and unsupported ones not at all', async () => {
    const correlations = [
      [1, 0.9, NaN],
      [0.9, 1, -0.9],
      [NaN, -0.9, 1],
    ];
    const dendrogram = { parents: [-1, 0, 0, 0], lengths: [0, 1, 1, 1], tips: [1, 2, 3] };
    const svg = await drawn(drawAssociations, { species: ['a', 'b', 'c'], correlations, dendrogram });
    const cells = elements(svg, 'path').filter((path) => path.getAttribute('fill')?.startsWith('rgb'));
    const found = cells.map((path) => {
      const [red, , blue] = path.getAttribute('fill').match(/\d+/g).map(Number);
      return [red > blue ? 'red' : 'blue', ...path.getAttribute('d').match(/M[\d,]+/g)];
    });
    assert.deepEqual(found, [
      ['red', 'M34,0', 'M0,34'],
      ['blue', 'M68,34', 'M34,68'],
    ]);
  });

  it('gives a map one scale in both directions, with north up', async () => {
    for (const length of [3, 40]) {
      const axes = [
        { name: 'x', values: [0, 1, 0] },
        { name: 'y', values: [0, 0, length] },
      ];
      const svg = await drawn(drawMap, {
        axes,
        aspect: 1,
        factors: [{ title: 'F', note: '', scores: [0, 1, -1] }],
      });
      const [x, y] = ['cx', 'cy'].map((name) => attribute(elements(svg, 'circle'), name).map(Number));
      assert.ok(Math.abs((y[0] - y[2]) / (x[1] - x[0]) / length - 1) < 0.01);
    }
  });

  it('puts ticks inside any range, and labels them distinctly', () => {
    const value = fc.tuple(fc.integer({ min: -9999, max: 9999 }), fc.integer({ min: -12, max: 12 }));
    const property = fc.property(
      fc.array(value, { maxLength: 3 }),
      fc.integer({ min: 1, max: 8 }),
      (pairs, most) => {
        const [low, high] = rangeOf(pairs.map(([digits, power]) => digits * 10 ** power));
        const ticks = roundTicks([low, high], most);
        const slack = 1e-6 * (high - low);
        assert.ok(ticks.length >= 2 && ticks.every((tick) => tick >= low - slack && tick <= high + slack));
        assert.equal(new Set(ticks.map(tickLabel)).size, ticks.length);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('fits any text into its room', () => {
    const property = fc.property(fc.string({ unit: 'grapheme', size: 'medium' }), (text) => {
      assert.ok(textWidth(shortened(text, 100)) <= 100);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

describe('orders of species', () => {
  it('follows a tree, even one as deep as it has tips', () => {
    assert.deepEqual(
      tipOrder({ parents: [-1, 0, 0, 1, 1, 2, 2], lengths: [], tips: [5, 3, 6, 4] }),
      [1, 3, 0, 2],
    );
    const count = 20_000;
    const parents = times(2 * count + 1, (node) => (node === 0 ? -1 : 2 * Math.floor((node - 1) / 2)));
    const order = tipOrder({ parents, lengths: [], tips: times(count, (k) => 2 * k + 1) });
    assert.deepEqual(order, [...order.keys()]);
    assert.equal(order.length, count);
  });

  it('clusters shuffled species back along their gradient', async () => {
    const angles = [1.5, 0, 2.9, 0.1, 1.4, 3];
    const tree = await dendrogramOf(angles.map((a) => angles.map((b) => Math.cos(a - b))));
    assert.deepEqual(
      tipOrder(tree).map((j) => angles[j]),
      [0, 0.1, 1.4, 1.5, 2.9, 3],
    );
  });
});
