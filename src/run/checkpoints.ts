import { recordToBytes, saveRecord } from '../fit/file/write';
import type { FitRecord } from '../fit/record';
import type { ControlOptions } from './options';

const DEFAULT_SECONDS = 30;
/** By default, writing checkpoints takes at most this share of a run. */
const MOST_SHARE = 0.05;

function warn(error: unknown): void {
  process.emitWarning(`Sympatry could not write a checkpoint: ${String(error)}`);
}

/** The first checkpoint is due at once, so that a run can be resumed however early it is killed. */
export class Checkpoints {
  #due = 0;

  constructor(private readonly options: ControlOptions) {}

  async writeIfDue(snapshot: () => FitRecord): Promise<void> {
    const { checkpoint, checkpointSeconds, onCheckpointError = warn, signal } = this.options;
    const start = performance.now();
    if (checkpoint === undefined || start < this.#due) return;
    try {
      if (typeof checkpoint === 'string') await saveRecord(snapshot(), checkpoint, signal);
      else await checkpoint(await recordToBytes(snapshot(), signal));
    } catch (error) {
      signal?.throwIfAborted();
      // Ending the run would lose the very draws that the checkpoint was to protect.
      onCheckpointError(error);
    }
    const now = performance.now();
    const pause = checkpointSeconds ?? Math.max(DEFAULT_SECONDS, (now - start) / 1000 / MOST_SHARE);
    this.#due = now + 1000 * pause;
  }
}
