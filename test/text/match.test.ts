import assert from 'node:assert/strict';
import { findName, matchNames, quote, suggest } from '../../src/text';
import { inputError } from '../table/files';

const match = (wanted, available) =>
  matchNames(wanted, available, { what: 'species', wantedIn: 'Y', availableIn: 'TrData' });

describe('matchNames', () => {
  it('matches in any order, past extras, with nothing to report', () => {
    assert.deepEqual(match(['b', '__proto__'], ['__proto__', 'c', 'b']), {
      indices: Int32Array.of(2, 0),
      notes: [],
    });
  });

  it('sees through Unicode form, case, space, underscore and dot, and reports it', () => {
    const { indices, notes } = match(
      ['Parus major', 'Isoëtes sp.', 'Pica pica'],
      ['pica.pica', 'PARUS_MAJOR', 'Isoe\u0308tes_sp.'],
    );
    assert.deepEqual([...indices], [1, 2, 0]);
    assert.match(notes[0], /Matched 3 species names of Y to TrData.*"Parus major" = "PARUS_MAJOR"/);
  });

  it('prefers the exact spelling', () =>
    assert.deepEqual([...match(['a_b', 'a.b'], ['a.b', 'a_b']).indices], [1, 0]));

  it('refuses an ambiguous name on either side', () => {
    assert.throws(
      () => match(['a b'], ['a_b', 'a.b']),
      inputError(/"a b" is ambiguous: TrData has "a_b", "a.b"/),
    );
    assert.throws(() => match(['a b', 'A b'], ['a b']), inputError(/matches both "a b" and "A b"/));
  });

  it('does not drop accents or join words', () => {
    assert.deepEqual([findName('Isoetes', ['Isoëtes']), findName('ab', ['a b'])], [-1, -1]);
  });

  it('suggests a near match that is not taken', () => {
    assert.throws(
      () => match(['core01', 'core02'], ['core01', 'coer02']),
      inputError(/"core02" of Y\. Did you mean "coer02"\?/),
    );
  });
});

describe('suggest', () => {
  it('offers slips and abbreviations, and nothing far off', () => {
    const hints = ['dpeth', 'elev', 'soil'].map((name) => suggest(name, ['depth', 'elevation']));
    assert.deepEqual(hints, [' Did you mean "depth"?', ' Did you mean "elevation"?', '']);
  });
});

describe('quote', () => {
  it('keeps control characters and long text out of messages', () => {
    assert.equal(quote('\x1b[2J'), '"\\u001b[2J"');
    assert.ok(quote('x'.repeat(1000)).length < 100);
  });
});
