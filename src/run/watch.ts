// Looks now and then at a long run of fixed length, so that progress can warn of one that will not converge.
import { SUSPECTS } from '../fit/convergence';
import { Monitor } from '../fit/monitor';
import { findObstacle } from '../fit/obstacle';
import { type FitRecord, keptDraws, type Run } from '../fit/record';
import type { Steps } from '../fit/steps';
import type { Prospect } from './outlook';
import { lastSweep } from './plan';

const FIRST_SECONDS = 20;
const LEAST_DRAWS = 100;
/** The looks take at most this share of a run. */
const MOST_SHARE = 0.02;

function* look(record: FitRecord): Steps<Prospect> {
  const monitor = yield* Monitor.of(record);
  const findings = yield* monitor.examine(monitor.allDraws, undefined, SUSPECTS);
  const failures = findings.filter(({ passes }) => !passes);
  const obstacle = failures.length > 0 ? yield* findObstacle(record, monitor, failures) : undefined;
  const isInReach = (obstacle?.moreSweeps ?? Infinity) <= lastSweep(record.run) - record.run.sweeps;
  return { findings, obstacle: isInReach ? undefined : obstacle };
}

export class Watch {
  #due = FIRST_SECONDS;

  /** `clock` gives the seconds since the run began. */
  constructor(private readonly clock: () => number) {}

  /** Late in a run a warning would save little, and the verdict is soon to come. */
  isDue(run: Run): boolean {
    return (
      this.clock() >= this.#due && keptDraws(run).count >= LEAST_DRAWS && 1.5 * run.sweeps <= lastSweep(run)
    );
  }

  *look(record: FitRecord): Steps<Prospect> {
    const start = this.clock();
    const prospect = yield* look(record);
    const end = this.clock();
    this.#due = Math.max(2 * end, end + (end - start) / MOST_SHARE);
    return prospect;
  }
}
