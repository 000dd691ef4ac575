// The longest wait between two turns of the event loop: by the clock and, on Linux, in the thread's own CPU
// time, which other processes do not inflate. The kernel counts that in ticks of up to 4 ms.
import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const SCHEDSTAT = '/proc/thread-self/schedstat';

/** Runs `work`, and gives its longest pause in milliseconds. `cpu` is NaN where it cannot be measured. */
export async function longestPause(work) {
  const file = existsSync(SCHEDSTAT) ? openSync(SCHEDSTAT) : undefined;
  const text = Buffer.alloc(64);
  const now = () => ({
    clock: performance.now(),
    cpu:
      file === undefined ? NaN : parseInt(text.toString('latin1', 0, readSync(file, text, 0, 64, 0))) / 1e6,
  });
  const longest = { clock: 0, cpu: 0 };
  let last = now();
  const timer = setInterval(() => {
    const turn = now();
    for (const key of ['clock', 'cpu']) longest[key] = Math.max(longest[key], turn[key] - last[key]);
    last = turn;
  }, 1);
  try {
    await work();
    await sleep(3);
    return longest;
  } finally {
    clearInterval(timer);
    if (file !== undefined) closeSync(file);
  }
}
