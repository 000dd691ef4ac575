// How many sweeps to ask of the core at a time. This affects progress reports and fairness, never a draw.
import type { Run } from '../fit/record';
import type { MemoryEstimate } from '../model/definition/memory';

const SEGMENT_SECONDS = 0.2;
// Each call pays for unpacking and packing the chains' states, which can cost as much as a sweep.
const LEAST_SWEEPS = 4;
// So slow sweeps go in longer calls, as long as no call takes more than a small share of the time so far.
const LONG_SEGMENT = { sweeps: 32, seconds: 2, shareOfRun: 0.2 };
const MOST_GROWTH = 8;
// A call's draws are held three times over on their way to the store.
const SEGMENT_BYTES = 8e6;
// A first guess: a sweep passes over a chain's working memory about once.
const SECONDS_PER_BYTE = 0.5e-9;
// A tiny model's sweeps cost far more than that guess, and no progress shows before the first call ends.
const MOST_FIRST_SWEEPS = 500;

export class Pace {
  #sweeps: number;
  #seconds = 0;
  readonly #least: number;

  constructor(
    private readonly memory: MemoryEstimate,
    private readonly chains: number,
  ) {
    const guess = SEGMENT_SECONDS / (SECONDS_PER_BYTE * chains * memory.perChain);
    this.#sweeps = Math.min(MOST_FIRST_SWEEPS, guess);
    // On a busy server a call's time is mostly waiting, which shorter calls would only make worse.
    this.#least = Math.max(LEAST_SWEEPS, guess / 16);
  }

  nextStop({ sweeps, warmup, thin, siteThin }: Run): number {
    const bytesPerSweep = this.chains * (this.memory.perDraw / thin + this.memory.perSiteDraw / siteThin);
    const byTime = sweeps + Math.max(this.#least, this.#sweeps);
    return Math.ceil(Math.min(byTime, Math.max(sweeps, warmup) + SEGMENT_BYTES / bytesPerSweep));
  }

  observe(sweeps: number, seconds: number): void {
    this.#seconds += seconds;
    const perSecond = sweeps / seconds;
    const longest = Math.min(LONG_SEGMENT.seconds, LONG_SEGMENT.shareOfRun * this.#seconds);
    this.#sweeps = Math.min(
      MOST_GROWTH * Math.max(sweeps, this.#sweeps),
      Math.max(SEGMENT_SECONDS * perSecond, Math.min(LONG_SEGMENT.sweeps, longest * perSecond)),
    );
  }
}
