// How many threads the pool gets.
import { availableParallelism } from 'node:os';
import { cgroupCores } from '../work/cgroups';
import { wholeSetting } from './settings';

const MOST_THREADS = 1024;

/** Node 20's own count of cores sees a cpuset, such as Slurm's, but not a quota of time. */
export function threadsWanted(cores = availableParallelism(), root = '/'): number {
  return (
    wholeSetting('SYMPATRY_THREADS', 1, MOST_THREADS) ??
    Math.max(1, Math.min(cores, Math.floor(cgroupCores(root))))
  );
}
