import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { buf as crcOf } from 'crc-32';
import fc from 'fast-check';
import { fromBufferPromise } from 'yauzl';
import { InputError, loadFit, resume } from '../../src';
import { definitionFromBytes } from '../../src/fit/file/load';
import { definitionToBytes } from '../../src/fit/file/write';
import { zipPieces } from '../../src/fit/file/zip-writer';
import { definitionOf, quantityOf, recordOf } from '../helpers/contents';
import { COLUMNS, generator, keyed, near, rejects, SITES, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { madeUpFit, replaceAlong, smallModel } from './made-up';

async function unzipped(bytes) {
  const [zip, members] = [await fromBufferPromise(Buffer.from(bytes)), new Map()];
  for await (const entry of zip.eachEntry()) {
    members.set(entry.fileName, Buffer.concat(await (await zip.openReadStreamPromise(entry)).toArray()));
  }
  return members;
}

const checksum = (content) => crcOf(content) >>> 0;
const zipped = (members) =>
  Buffer.concat(
    zipPieces([...members].map(([name, bytes]) => ({ name, pieces: [bytes], checksum: checksum(bytes) }))),
  );

/** As an ordinary zip program would pack it. `claim` gives the size that a member is said to have. */
function deflated(members, claim = (_, size) => size) {
  const [body, directory] = [[], []];
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  for (const [name, bytes] of members) {
    const [packed, offset] = [deflateRawSync(bytes), Buffer.concat(body).length];
    const about = words(20, 8, 0).subarray(0, 10);
    const shared = [about, words(checksum(bytes), packed.length, claim(name, bytes.length), name.length)];
    body.push(words(0x04034b50), ...shared, Buffer.from(name), packed);
    directory.push(
      words(0x02014b50),
      Buffer.alloc(2),
      ...shared,
      Buffer.alloc(10),
      words(offset),
      Buffer.from(name),
    );
  }
  const [start, list] = [Buffer.concat(body), Buffer.concat(directory)];
  const end = words(0x06054b50, 0, members.size * 0x10001, list.length, start.length);
  return Buffer.concat([start, list, end, Buffer.alloc(2)]);
}

function edited(members, name, edit, renewsChecksums = false) {
  const json = JSON.parse(members.get(name));
  edit(json);
  const result = new Map([...members, [name, Buffer.from(JSON.stringify(json))]]);
  if (!renewsChecksums) return result;
  return edited(result, 'checksums.json', (list) => (list[name] = checksum(result.get(name))));
}

describe('a fit file', () => {
  const path = freshFolder();
  let [fit, bytes, members] = [];

  before(async () => {
    const { normal } = generator(1);
    const Y = keyed(
      'Y',
      SITES,
      Object.fromEntries(['__proto__', 'a,b', 'x[1]'].map((name) => [name, COLUMNS.a])),
    );
    const random = (count) => () => times(count, normal);
    const quantities = {
      Beta: [[2, 3], random(6)],
      'Lambda.0': [[2, 1, 3], random(6)],
      'Eta.0': [[2, 3], random(6)],
    };
    fit = await madeUpFit(smallModel({ Y }, {}), { siteThin: 4 }, quantities);
    bytes = await fit.toBytes();
    members = await unzipped(bytes);
  });

  it('gives the same fit back, from a path or from bytes', async () => {
    await fit.save(path('a.fit'));
    assert.deepEqual(new Uint8Array(readFileSync(path('a.fit'))), bytes);
    for (const loaded of [await loadFit(path('a.fit')), await loadFit(bytes)]) {
      assert.deepEqual(recordOf(loaded).quantities, recordOf(fit).quantities);
      assert.deepEqual(loaded.toJSON(), fit.toJSON());
      assert.deepEqual(definitionOf(loaded).spec.responses, definitionOf(fit).spec.responses);
      assert.deepEqual(loaded.associations().species, ['__proto__', 'a,b', 'x[1]']);
    }
  });

  it('carries a model alone', async () => {
    const definition = { ...definitionOf(fit), extra: [Infinity, NaN, new Int32Array([-1])] };
    assert.deepEqual(
      (await definitionFromBytes(await definitionToBytes(definition))).extra,
      definition.extra,
    );
  });

  it('holds plain .npy arrays of chain × draw × cells', () => {
    const npy = members.get('draws/Beta.npy');
    assert.match(
      npy.toString('latin1', 0, 128),
      /^.NUMPY.{4}\{'descr': '<f4', .*'shape': \(2, 20, 2, 3\), \} +\n$/,
    );
    assert.equal(npy.readFloatLE(128 + 4 * 7), fit.draws('Beta').values[7]);
  });

  it('states sizes and offsets beyond 4 GiB', () => {
    const large = { name: 'large', pieces: Array(5 * 1024).fill(Buffer.alloc(2 ** 20)), checksum: 0 };
    const [first, second] = zipPieces([large, { name: 'next', pieces: [], checksum: 0 }]).slice(-3);
    assert.equal(first.readBigUInt64LE(first.length - 16), 5n * 2n ** 30n);
    assert.equal(second.readBigUInt64LE(second.length - 8), 5n * 2n ** 30n + 55n);
  });

  it('still loads after a zip program has compressed it', async () => {
    writeFileSync(path('a.fit'), deflated(members));
    assert.deepEqual(quantityOf(await loadFit(path('a.fit')), 'Beta'), quantityOf(fit, 'Beta'));
  });

  it('has a message of its own for each thing that can be wrong', async () => {
    const flipped = Buffer.from(bytes);
    flipped[flipped.indexOf(members.get('draws/Beta.npy')) + 200] ^= 1;
    const padded = new Map([...members, ['draws/Beta.npy', Buffer.alloc(30e6)]]);
    const cases = [
      [bytes.subarray(0, 0), /is truncated/],
      [bytes.subarray(0, 2000), /is truncated: it ends early, after 2 kB/],
      [bytes.subarray(0, -1), /is truncated/],
      [flipped, /altered or damaged: the checksum of draws\/Beta.npy is wrong/],
      [zipped(edited(members, 'model.json', (model) => (model.species[0] = 'z'))), /altered.*model.json/],
      [zipped(edited(members, 'fit.json', ({ run }) => (run.seed = 2))), /altered.*fit.json/],
      [
        zipped(edited(members, 'fit.json', (head) => (head.formatVersion = 3))),
        /newer Sympatry, in format 3; this one reads up to format 2/,
      ],
      [zipped(edited(members, 'fit.json', (head) => (head.formatVersion = 0), true)), /altered.*fit.json/],
      [deflated(padded), /would unpack to 30 MB/],
      [deflated(padded, (_, size) => (size === 30e6 ? 1000 : size)), /more than the 1 kB it claims/],
      [Buffer.from('site,a\n1,0\n'), /is not a Sympatry fit/],
      [zipped(new Map([['other.txt', Buffer.alloc(3)]])), /is not a Sympatry fit/],
    ];
    for (const [content, message] of cases) {
      writeFileSync(path('a.fit'), content);
      await rejects(loadFit(path('a.fit')), /a\.fit /, message);
      await rejects(loadFit(content), message);
    }
    await rejects(loadFit(path('absent.fit')), /no such file/);
    await rejects(loadFit(path()), /a folder/);
    await rejects(loadFit(7), /a path or a Uint8Array/);
  });

  const orInputError = (work) =>
    work.catch((error) => {
      assert.ok(error instanceof InputError, error.stack);
    });

  it('gives the same draws or an InputError, whichever bytes change', async () => {
    const changes = fc.array(fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(255)), {
      minLength: 1,
      maxLength: 3,
    });
    const holds = async (list) => {
      const copy = bytes.slice();
      for (const [at, value] of list) copy[at] = value;
      const loaded = await orInputError(loadFit(copy));
      if (loaded)
        assert.deepEqual(
          [loaded.toJSON(), quantityOf(loaded, 'Beta')],
          [fit.toJSON(), quantityOf(fit, 'Beta')],
        );
    };
    await fc.assert(fc.asyncProperty(changes, holds), { seed: 1, numRuns: 200 });
  });

  it('gives a fit or an InputError, whichever field of its JSON is rewritten', async () => {
    const holds = async (name, route, value) => {
      const rewrite = (json) => replaceAlong(json, route, value);
      const use = async (loaded) => [
        String(loaded),
        await loaded.summaryAsync(loaded.parameters),
        loaded.associations(),
      ];
      await orInputError(loadFit(zipped(edited(members, name, rewrite, true))).then(use));
    };
    const [names, routes] = [
      fc.constantFrom('fit.json', 'model.json'),
      fc.array(fc.nat(99), { minLength: 1 }),
    ];
    const values = fc.oneof(fc.nat(50), fc.jsonValue({ maxDepth: 1 }));
    await fc.assert(fc.asyncProperty(names, routes, values, holds), { seed: 1, numRuns: 200 });
  });

  const fixture = (name) => readFileSync(join(__dirname, 'fixtures', name));
  const versionOf = async (content) => JSON.parse((await unzipped(content)).get('fit.json')).formatVersion;

  async function opensAndExtends(version, means) {
    const content = fixture(`version-${version}.fit`);
    assert.equal(await versionOf(content), version);
    const old = await loadFit(content);
    assert.deepEqual(old.summary(old.parameters).column('parameter'), Object.keys(means));
    near(old.summary(old.parameters).column('mean'), Object.values(means), 1e-4);
    const longer = await resume(old, { samples: 15 });
    assert.equal(longer.samples, 15);
    assert.equal(await versionOf(await longer.toBytes()), 2);
    return old;
  }

  it('of format version 1 can be read and extended', () =>
    opensAndExtends(1, JSON.parse(fixture('version-1.json'))));

  it('of format version 2, with curves, slopes, time and hurdles, can be read and extended', async () => {
    const { means, predicted } = JSON.parse(fixture('version-2.json'));
    const old = await opensAndExtends(2, means);
    for (const name of ['curveScale', 'tau', 'BetaPresence', 'power'])
      assert.ok(old.parameters.includes(name));
    near((await old.predict()).mean[0], predicted, 1e-4);
  });
});
