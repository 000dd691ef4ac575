import assert from 'node:assert/strict';
import { addressOf } from '../../src/cluster/address';

describe('the URL of Redis', () => {
  it('means TLS with a server name in any spelling of rediss://', () => {
    for (const scheme of ['rediss', 'REDISS', ' Rediss']) {
      assert.deepEqual(addressOf(`${scheme}://ann:Secret@queue:6380/2`), {
        url: 'rediss://ann:Secret@queue:6380/2',
        host: 'queue:6380',
        tls: { servername: 'queue' },
      });
    }
    assert.equal(addressOf('REDIS://queue').tls, undefined);
  });

  it('gives no IP address as a server name', () => {
    for (const host of ['127.0.0.1', '[::1]']) assert.deepEqual(addressOf(`rediss://${host}:6380`).tls, {});
  });

  it('is refused, without showing its password, if it could be misread', () => {
    for (const [url, message] of [
      ['127.0.0.1', /must be a URL/],
      ['redis://:hunter/2@queue', /write % as %25, \/ as %2F/],
      ['redis://:hunter2%@queue', /stray %/],
      ['redis://ann:1#hunter2@queue', /stray % or #/],
      ['redis://:hunter2@queue/jobs', /database's number/],
      ['redis://:hunter2@queue?ssl=true', /start it with rediss/],
      ['rediss://:hunter2@queue?tls=', /cannot set tls/],
    ]) {
      assert.throws(
        () => addressOf(url),
        (error) =>
          error.name === 'InputError' && message.test(error.message) && !/hunter/.test(error.message),
        url,
      );
    }
  });
});
