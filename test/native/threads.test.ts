import assert from 'node:assert/strict';
import { threadsWanted } from '../../src/native/threads';
import { withMockRoot } from '../mock-root';
import { withEnvironment } from './testing-addon';

function threadsOn64Cores(files: Record<string, string>, setting = ''): number {
  return withMockRoot(files, (root) =>
    withEnvironment({ SYMPATRY_THREADS: setting }, () => threadsWanted(64, root)),
  );
}

describe("the pool's size", () => {
  const version2 = (limit: string) => ({ 'proc/self/cgroup': '0::/', 'sys/fs/cgroup/cpu.max': limit });

  it('is the number of cores without a limit', () => {
    assert.equal(threadsOn64Cores({}), 64);
    assert.equal(threadsOn64Cores(version2('max 100000')), 64);
  });

  it("is a container's quota, rounded down but at least 1", () => {
    assert.equal(threadsOn64Cores(version2('250000 100000')), 2);
    assert.equal(threadsOn64Cores(version2('50000 100000')), 1);
  });

  it('follows the tightest of nested groups', () => {
    const files = {
      'proc/self/cgroup': '0::/pod/app',
      'sys/fs/cgroup/pod/cpu.max': '300000 100000',
      'sys/fs/cgroup/pod/app/cpu.max': '800000 100000',
    };
    assert.equal(threadsOn64Cores(files), 3);
  });

  it('reads version 1, where a container sees its group at the mount', () => {
    const files = (quota: string) => ({
      'proc/self/cgroup': '5:cpuset:/docker/a\n4:cpu,cpuacct:/docker/a',
      'sys/fs/cgroup/cpu/cpu.cfs_quota_us': quota,
      'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000',
    });
    assert.equal(threadsOn64Cores(files('400000')), 4);
    assert.equal(threadsOn64Cores(files('-1')), 64);
  });

  it('is SYMPATRY_THREADS if that is a whole number, and refuses it otherwise', () => {
    assert.equal(threadsOn64Cores(version2('100000 100000'), '7'), 7);
    for (const bad of ['0', '1.5', 'many']) {
      assert.throws(() => threadsOn64Cores({}, bad), { name: 'InputError', message: /SYMPATRY_THREADS/ });
    }
  });
});
