import assert from 'node:assert/strict';
import fc from 'fast-check';
import { encoded, jsonPieces, parseJson } from '../../src/fit/file/json';
import { atOnce } from '../../src/work/turns';

const awkward = fc.string({ unit: fc.constantFrom(...'"\\,:[]{} aé🐞\n') });
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(awkward, fc.integer(), fc.boolean(), fc.constant(null)),
    // Longer than a piece: a list of names, a list of pairs, and one string.
    awkward.map((name) => Array.from({ length: 7000 }, (_, at) => name + at)),
    awkward.map((name) => Array.from({ length: 4000 }, (_, at) => [at, name])),
    awkward.map((name) => `${name}.`.repeat(33_000)),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.oneof(awkward, fc.constant('__proto__')), tie('value'), {
      noNullPrototype: true,
      maxKeys: 4,
    }),
  ),
}));

describe('JSON in pieces', () => {
  it('is written as JSON.stringify writes it, and read as JSON.parse reads it', () => {
    const property = fc.property(value, value, (first, second) => {
      const data = { first, absent: undefined, list: [second, undefined] };
      const text = JSON.stringify(data);
      const bytes = Buffer.concat(atOnce(encoded(jsonPieces(data, (leaf) => leaf))));
      assert.ok(bytes.toString() === text);
      for (const each of [bytes, Buffer.from(JSON.stringify(data, undefined, 1))])
        assert.ok(JSON.stringify(atOnce(parseJson(each))) === text);
    });
    fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
  });

  it('pauses within a long list, however deep it lies', () => {
    const data = { levels: [{ name: 'plot', units: Array.from({ length: 100_000 }, (_, at) => `u${at}`) }] };
    const parsing = parseJson(Buffer.from(JSON.stringify(data)));
    const { parse } = JSON;
    let longest = 0;
    JSON.parse = (text) => ((longest = Math.max(longest, text.length)), parse(text));
    try {
      assert.deepEqual(atOnce(parsing), data);
    } finally {
      JSON.parse = parse;
    }
    assert.ok(longest < 40_000, String(longest));
  });

  it('refuses long text that is not JSON', () => {
    const names = JSON.stringify(Array.from({ length: 10_000 }, (_, at) => `u${at}`));
    const faulty = [
      `{"a":${names}`,
      `{"a":${names}]}`,
      `{"a"${names}}`,
      `[${names},]`,
      `[,${names}]`,
      `["${names}]`,
      `{1:${names}}`,
    ];
    for (const text of faulty)
      assert.throws(() => atOnce(parseJson(Buffer.from(text))), SyntaxError, text.slice(0, 9));
  });
});
