// How many threads the pool gets.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';
import { wholeSetting } from './settings';

const MOST_THREADS = 1024;

function words(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').trim().split(/\s+/);
  } catch {
    return [];
  }
}

function quotaOf(folder: string): number {
  const [quota, period] = ['cpu.max', 'cpu.cfs_quota_us', 'cpu.cfs_period_us'].flatMap((name) =>
    words(posix.join(folder, name)),
  );
  const cores = Number(quota) / Number(period);
  return cores > 0 ? cores : Infinity;
}

/**
 * The cores' worth of time that Linux control groups (version 1 or 2) allow this process: the least along
 * the path to its group. Node 20's own count sees a container's cpuset, but not its quota.
 */
function cgroupCores(root: string): number {
  let least = Infinity;
  for (const line of words(posix.join(root, 'proc/self/cgroup'))) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? ([] as (string | undefined)[]);
    if (controllers === undefined || group === undefined) continue;
    if (controllers !== '' && !controllers.split(',').includes('cpu')) continue;
    const mount = posix.join(root, 'sys/fs/cgroup', controllers === '' ? '' : 'cpu');
    for (let path = posix.normalize(group); ; path = posix.dirname(path)) {
      least = Math.min(least, quotaOf(posix.join(mount, path)));
      if (path === '/') break;
    }
  }
  return least;
}

export function threadsWanted(cores = availableParallelism(), root = '/'): number {
  return (
    wholeSetting('SYMPATRY_THREADS', 1, MOST_THREADS) ??
    Math.max(1, Math.min(cores, Math.floor(cgroupCores(root))))
  );
}
