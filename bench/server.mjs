// A busy server: many small fits in flight, each built from tables, sampled, summarised and saved.
// usage, after a build: node bench/server.mjs [--fits 1000] [--in-flight 64]
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { hmscAsync, readTable } from 'sympatry';
import { poolSize } from '../dist/native/index.js';
import { longestPause } from './pause-meter.mjs';

const RUN = { chains: 2, warmup: 500, samples: 250, thin: 2 };
const TARGET = { share: 0.85, delayMs: 50, growth: 1.1 };
const LONE_FITS = 40;

const { values } = parseArgs({
  options: { fits: { type: 'string', default: '1000' }, 'in-flight': { type: 'string', default: '64' } },
});
const [fits, inFlight] = [Number(values.fits), Number(values['in-flight'])];
const mite = (name) => readTable(fileURLToPath(new URL(`../examples/mite/${name}.csv`, import.meta.url)));
const [Y, XData, studyDesign] = await Promise.all(['presence', 'environment', 'design'].map(mite));
const folder = await mkdtemp(join(tmpdir(), 'sympatry-'));

async function serve(seed, lane, threads) {
  const ranLevels = { core: { nfMin: 2, nfMax: 2 } };
  const model = await hmscAsync({
    Y,
    XData,
    XFormula: '~ SubsDens + WatrCont',
    studyDesign,
    ranLevels,
    distr: 'probit',
  });
  const fit = await model.sample({ ...RUN, seed, threads });
  JSON.stringify(await fit.summaryAsync('Beta', { threads }));
  await fit.save(join(folder, `${lane}.fit`));
}

/** Gives the fits per second, the cores kept busy, and the resident bytes after each fit. */
async function measure(count, lanes, threads) {
  const resident = [];
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  let next = 0;
  async function lane(_, index) {
    while (next < count) {
      await serve(next++, index, threads);
      resident.push(process.memoryUsage.rss());
    }
  }
  await Promise.all(Array.from({ length: lanes }, lane));
  const seconds = (performance.now() - start) / 1000;
  const { user, system } = process.cpuUsage(cpu);
  return { rate: count / seconds, busy: (user + system) / 1e6 / seconds, resident };
}

await measure(LONE_FITS / 4, 1, 1);
const lone = await measure(LONE_FITS, 1, 1);
const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
let loaded;
const longest = await longestPause(async () => (loaded = await measure(fits, inFlight)));
delay.disable();
await rm(folder, { recursive: true });

// Per CPU second, so that the time a lone fit spends waiting for the disk does not flatter the result.
const ratePerCore = lone.rate / lone.busy;
const share = loaded.rate / (poolSize() * ratePerCore);
const delayMs = delay.percentile(99) / 1e6;
const peaks = [0, 1, 2, 3].map(
  (quarter) => Math.max(...loaded.resident.slice((quarter * fits) / 4, ((quarter + 1) * fits) / 4)) / 1e6,
);
const lines = [
  [
    share >= TARGET.share,
    `${loaded.rate.toFixed(1)} fits/s: ${(100 * share).toFixed(0)}% of ${poolSize()} cores at ${ratePerCore.toFixed(1)} each`,
  ],
  [
    delayMs < TARGET.delayMs,
    `event-loop delay: ${delayMs.toFixed(1)} ms at the 99th percentile, ${(delay.max / 1e6).toFixed(0)} ms at most (${longest.cpu.toFixed(0)} ms of CPU)`,
  ],
  [
    peaks[3] <= TARGET.growth * peaks[1],
    `peak memory by quarter: ${peaks.map((peak) => peak.toFixed(0)).join(', ')} MB`,
  ],
];
console.log(`${fits} fits, ${inFlight} in flight, ${loaded.busy.toFixed(2)} cores busy`);
for (const [isMet, text] of lines) console.log(`${isMet ? 'ok    ' : 'MISSED'} ${text}`);
if (lines.some(([isMet]) => !isMet)) process.exitCode = 1;
