import assert from 'node:assert/strict';
import { loadInOtherRealm } from '../helpers/other-realm';
import { times } from '../model/survey';

describe('in another realm, as under Jest', () => {
  const SITES = 8000;
  const options = {
    Y: { a: times(SITES, (i) => i % 2), b: times(SITES, (i) => Number(i % 3 === 0)) },
    XData: { depth: times(SITES, Math.sin) },
    distr: new Map([
      ['a', 'probit'],
      ['b', 'probit'],
    ]),
  };
  const run = { chains: 2, warmup: 2, samples: 4, seed: 1, threads: 1 };
  let sympatry;
  before(() => (sympatry = loadInOtherRealm()));

  it('saves, opens and merges the fits of a model that a thread has built', async () => {
    const first = await (await sympatry.hmscAsync(options)).sample({ ...run, chain: 1 });
    const second = await sympatry.hmsc(options).sample({ ...run, chain: 2 });
    const opened = await sympatry.loadFit(Buffer.from(await first.toBytes()));
    assert.deepEqual([...opened.draws('Beta').values], [...first.draws('Beta').values]);
    assert.equal((await sympatry.merge([first, second])).chains, 2);
  });

  it("explains Node's errors and a missing await", async () => {
    const fit = await sympatry.hmsc(options).sample(run);
    await assert.rejects(fit.save(`${__filename}/below-a-file.fit`), { name: 'InputError' });
    assert.throws(() => sympatry.hmsc(Promise.resolve(options)), /is an await missing/);
  });
});
