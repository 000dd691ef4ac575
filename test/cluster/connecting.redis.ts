import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect as connectSocket } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { connect } from '../../src/cluster';
import { assertSameDraws, Fixture, LOWEST_PEERS, SHORT } from './fixture';
import { freePort } from './servers';

describe('connecting to Redis', function () {
  const rig = new Fixture(this);

  it('says at once that a server is missing, without its password', async () => {
    const missing = `redis://user:hunter2@127.0.0.1:${await freePort()}`;
    const error = await connect({ redis: missing }).catch((reason) => reason);
    assert.match(String(error), /InputError: Cannot use Redis at 127.0.0.1:\d+: .*ECONNREFUSED/);
    assert.doesNotMatch(String(error), /hunter2/);
  });

  it('refuses a wrong password, a user who may not write, and a database that does not exist', async () => {
    await rig.redis.acl('SETUSER', 'reader', 'on', '>right', '~*', '+@all', '-@write');
    const as = (user: string) => ({ redis: rig.url.replace('//', `//${user}@`) });
    await assert.rejects(connect(as('reader:wrong')), /Cannot use Redis.*WRONGPASS/);
    await assert.rejects(connect(as('reader:right')), /Cannot use Redis.*NOPERM/);
    await assert.rejects(connect({ redis: `${rig.url}/99` }), /Cannot use Redis.*out of range/);
  });

  it('speaks TLS with the name of the server, however the scheme is spelt, and checks its certificate', async () => {
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(rig.folder, name));
    const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=localhost';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
    const names = new Set();
    const proxy = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (client) => {
      names.add(client.servername);
      const redis = connectSocket(rig.port, '127.0.0.1');
      for (const socket of [client, redis]) socket.on('error', () => undefined);
      client.pipe(redis).pipe(client);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    try {
      const redis = `REDISS://localhost:${proxy.address().port}`;
      await assert.rejects(connect({ redis }), /Cannot use Redis.*self.signed certificate/);
      for (const peers of [{}, LOWEST_PEERS]) {
        const worker = await rig.workerProcess({ redis }, { NODE_EXTRA_CA_CERTS: cert, ...peers });
        assertSameDraws(await rig.cluster.sample(rig.model, SHORT), await rig.model.sample(SHORT));
        await worker.stop();
      }
      assert.deepEqual([...names], ['localhost']);
    } finally {
      proxy.close();
    }
  });
});
