import assert from 'node:assert/strict';
import zlib from 'node:zlib';
import { runNow } from '../../src/fit/steps';

describe('the checksum of fit files', () => {
  it('is the standard CRC-32, also on a Node whose zlib has none', () => {
    const path = require.resolve('../../src/fit/file/checksum');
    const [cached, original] = [require.cache[path], Object.getOwnPropertyDescriptor(zlib, 'crc32')];
    try {
      for (const value of [original?.value, undefined]) {
        Object.defineProperty(zlib, 'crc32', { value, configurable: true });
        delete require.cache[path];
        const pieces = ['1234', '56789'].map((text) => Buffer.from(text));
        assert.equal(runNow(require(path).checksumOf(pieces)), 0xcbf43926);
      }
    } finally {
      if (original) Object.defineProperty(zlib, 'crc32', original);
      if (cached) require.cache[path] = cached;
      else delete require.cache[path];
    }
  });
});
