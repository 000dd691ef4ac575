// How far an analysis has come, on a terminal. The cursor returns to the start, so whatever follows covers it.
import { count } from '../output/text';

const QUIET_MS = 1000;

let isShown = false;

function show(text: string): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb' || performance.now() < QUIET_MS) return;
  process.stderr.write(`\x1b[K${text}\r`);
  isShown = true;
}

export function clearStatus(): void {
  if (isShown) process.stderr.write('\x1b[K');
  isShown = false;
}

export function showShare(share: number): void {
  if (share < 1) show(`${Math.floor(100 * share)}%`);
  else clearStatus();
}

export function showSites(sites: number): void {
  show(`${count(sites)} sites`);
}
