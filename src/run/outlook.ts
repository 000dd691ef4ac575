// What progress says of the rest of a run. It goes by the clock, and so never decides anything.
import { extremes, type Finding } from '../fit/monitor';
import type { Obstacle } from '../fit/obstacle';
import type { Run, Schedule } from '../fit/record';
import type { Progress } from './options';
import { lastSweep } from './plan';

/** The pace is that of about this many recent seconds, or of the latter half of the run if that is longer. */
const MEMORY_SECONDS = 5;

export interface Prospect {
  readonly findings: readonly Finding[];
  readonly obstacle?: Obstacle;
  /** The sweep at which a run of open length will probably end. */
  readonly forecast?: number;
}

function troubleOf(obstacle?: Obstacle): Pick<Progress, 'cause' | 'warning'> {
  if (!obstacle?.isSerious) return {};
  const { cause, explanation, remedies } = obstacle;
  const outlook = cause === 'modes' ? 'The run may never converge.' : 'The run is far from converged.';
  return { cause, warning: [outlook, explanation, ...remedies].join(' ') };
}

export class Outlook {
  #news: Partial<Progress> = {};
  #forecast?: number;
  #last?: { sweeps: number; seconds: number };
  readonly #recent = { sweeps: 0, seconds: 0 };

  note({ findings, obstacle, forecast }: Prospect): void {
    this.#news = { ...extremes(findings), ...troubleOf(obstacle) };
    this.#forecast = forecast;
  }

  /** Call it whenever the chains have moved on. The time between calls counts checks and checkpoints too. */
  observe(sweeps: number, seconds: number): void {
    if (this.#last) {
      const taken = seconds - this.#last.seconds;
      const weight = Math.exp(-taken / Math.max(MEMORY_SECONDS, seconds / 2));
      this.#recent.sweeps = weight * this.#recent.sweeps + sweeps - this.#last.sweeps;
      this.#recent.seconds = weight * this.#recent.seconds + taken;
    }
    this.#last = { sweeps, seconds };
  }

  progress(run: Run, { nextCheck }: Schedule, seconds: number): Progress {
    const { sweeps, warmup, samples } = run;
    const forecast = samples === undefined ? (this.#forecast ?? 2 * nextCheck) : Infinity;
    const totalSweeps = Math.max(sweeps, Math.min(forecast, lastSweep(run)));
    const secondsPerSweep = this.#recent.seconds / this.#recent.sweeps;
    return {
      ...this.#news,
      phase: sweeps < warmup ? 'warmup' : 'sampling',
      sweeps,
      totalSweeps,
      seconds,
      ...(Number.isFinite(secondsPerSweep) && { secondsLeft: (totalSweeps - sweeps) * secondsPerSweep }),
    };
  }
}
