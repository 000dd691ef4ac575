// The limits that Linux control groups (version 1 or 2) put on this process. Each is the least along the path to
// its group: Slurm limits a job some levels above its tasks, and Node looks only at the process's own group.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

const USUAL_MOUNT = '/sys/fs/cgroup';

/** Where a hierarchy is mounted, and which of its groups appears there. Version 2 has the controller ''. */
interface Mount {
  readonly point: string;
  readonly group: string;
  readonly controllers: readonly string[];
}

function linesOf(...path: string[]): string[] {
  try {
    return readFileSync(posix.join(...path), 'utf8')
      .trim()
      .split('\n');
  } catch {
    return [];
  }
}

/** The kernel writes a space in a mount's path as \040. */
const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(parseInt(code, 8)));

function mountsOf(root: string, controller: string): Mount[] {
  const listed = linesOf(root, 'proc/self/mountinfo').flatMap((line): Mount[] => {
    const match = /^(?:\S+ ){3}(\S+) (\S+) .* - cgroup(2?) \S+ (\S+)$/.exec(line);
    if (match === null) return [];
    const [group, point] = [unescaped(match[1]), unescaped(match[2])];
    return [{ group, point, controllers: match[3] ? [''] : match[4].split(',') }];
  });
  const mounts = listed.filter(({ controllers }) => controllers.includes(controller));
  const usual = { point: posix.join(USUAL_MOUNT, controller), group: '/', controllers: [controller] };
  return mounts.some(({ point }) => point === usual.point) ? mounts : [...mounts, usual];
}

/** The folders of the process's group and of those above it, as far as they can be seen. */
function groupFolders(root: string, controller: string): string[] {
  return linesOf(root, 'proc/self/cgroup').flatMap((line) => {
    const match = /^\d+:([^:]*):(\/.*)$/.exec(line);
    if (match === null || !(match[1] === '' || match[1].split(',').includes(controller))) return [];
    return mountsOf(root, match[1] === '' ? '' : controller).flatMap(({ point, group }) => {
      const steps = posix.relative(group, match[2]).split('/').filter(Boolean);
      if (steps[0] === '..') return [];
      const folders = [posix.join(root, point)];
      for (const step of steps) folders.push(posix.join(folders[folders.length - 1], step));
      return folders;
    });
  });
}

/** No limit is written as "max" or -1. */
const least = (limits: readonly number[]): number => Math.min(...limits.filter((limit) => limit > 0));

/** The cores' worth of time, or Infinity. */
export function cgroupCores(root = '/'): number {
  return least(
    groupFolders(root, 'cpu').map((folder) => {
      const [quota, period] = ['cpu.max', 'cpu.cfs_quota_us', 'cpu.cfs_period_us']
        .flatMap((name) => linesOf(folder, name))
        .flatMap((line) => line.split(' '));
      return Number(quota) / Number(period);
    }),
  );
}

/** The bytes of memory, or Infinity. */
export function cgroupMemory(root = '/'): number {
  return least(
    groupFolders(root, 'memory').flatMap((folder) => [
      ...['memory.max', 'memory.high', 'memory.limit_in_bytes'].map((name) =>
        Number(linesOf(folder, name)[0]),
      ),
      // Version 1 also tells of the groups above a container's, which it cannot see.
      ...linesOf(folder, 'memory.stat').map((line) =>
        Number(/^hierarchical_memory_limit (\d+)/.exec(line)?.[1]),
      ),
    ]),
  );
}
