import assert from 'node:assert/strict';
import { cgroupCores, cgroupMemory } from '../../src/work/cgroups';
import { withMockRoot } from '../mock-root';

const GIB = 2 ** 30;
const limitsOf = (files: Record<string, string>) =>
  withMockRoot(files, (root) => ({ cores: cgroupCores(root), memory: cgroupMemory(root) }));

describe('the limits of control groups', () => {
  const levels = ['', '/slurm', '/slurm/job 1', '/slurm/job 1/step_batch', '/slurm/job 1/step_batch/task_0'];
  const task = levels.at(-1);
  const versions = {
    1: (group: string, isTight: boolean) => ({
      'proc/self/cgroup': `5:cpuset:/other\n4:memory:${task}\n3:cpu,cpuacct:${task}\n0::/`,
      [`sys/fs/cgroup/memory${group}/memory.limit_in_bytes`]: isTight ? `${GIB}` : '9223372036854771712',
      [`sys/fs/cgroup/cpu${group}/cpu.cfs_quota_us`]: isTight ? '300000' : '-1',
      [`sys/fs/cgroup/cpu${group}/cpu.cfs_period_us`]: '100000',
    }),
    2: (group: string, isTight: boolean) => ({
      'proc/self/cgroup': `0::${task}`,
      [`sys/fs/cgroup${group}/memory.max`]: isTight ? `${GIB}` : `${8 * GIB}`,
      [`sys/fs/cgroup${group}/memory.high`]: 'max',
      [`sys/fs/cgroup${group}/cpu.max`]: isTight ? '300000 100000' : 'max 100000',
    }),
  };

  for (const [version, filesOf] of Object.entries(versions)) {
    it(`are found at any level above the task, and not beside it, in version ${version}`, () => {
      const tightAt = (tight: string) =>
        limitsOf(
          Object.assign({}, ...[...levels, '/slurm/job 2'].map((group) => filesOf(group, group === tight))),
        );
      for (const level of levels) assert.deepEqual(tightAt(level), { cores: 3, memory: GIB }, level);
      assert.equal(tightAt('/slurm/job 2').cores, Infinity);
      assert.ok(tightAt('/slurm/job 2').memory >= 8 * GIB);
    });
  }

  it('are absent without control groups', () => {
    assert.deepEqual(limitsOf({}), { cores: Infinity, memory: Infinity });
  });

  it('include the memory beyond which a group is throttled', () => {
    const files = { 'proc/self/cgroup': '0::/job/task', 'sys/fs/cgroup/job/memory.high': `${GIB}` };
    assert.equal(limitsOf(files).memory, GIB);
  });

  it('are found wherever the hierarchy is mounted, and when only a part of it is', () => {
    const files = {
      'proc/self/cgroup': '4:memory:/docker/a/job\n3:cpuacct,cpu:/docker/a/job',
      'proc/self/mountinfo':
        '40 36 0:36 /docker/a /sys/fs/cgroup/memory rw,relatime master:9 - cgroup cgroup rw,memory\n' +
        '41 36 0:37 /docker/b /neighbour rw - cgroup cgroup rw,memory\n' +
        '42 36 0:38 / /my\\040groups rw - cgroup cgroup rw,cpuacct,cpu',
      'sys/fs/cgroup/memory/job/memory.limit_in_bytes': `${GIB}`,
      'neighbour/memory.limit_in_bytes': '4096',
      'my groups/docker/cpu.cfs_quota_us': '150000',
      'my groups/docker/cpu.cfs_period_us': '100000',
    };
    assert.deepEqual(limitsOf(files), { cores: 1.5, memory: GIB });
  });

  it('include the memory of a version 1 group that a container cannot see', () => {
    const files = {
      'proc/self/cgroup': '4:memory:/job/container',
      'sys/fs/cgroup/memory/memory.stat': `cache 4096\nhierarchical_memory_limit ${GIB}\ntotal_cache 4096`,
    };
    assert.equal(limitsOf(files).memory, GIB);
  });
});
