// Reads a 100,000 × 100 table and a tenth of it, each in a fresh process, and fails if the ratio passes 12.
// Run after a build: node bench/reading.mjs
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';

const ROWS = 100_000;
const COLUMNS = 100;
const REPEATS = 3;
const HIGHEST_RATIO = 12;

/** Half the columns are counts, and half are measurements. */
function writeTable(path, rows) {
  const columns = Array.from({ length: COLUMNS }, (_, column) => column);
  let text = `site,${columns.map((column) => `x${column}`).join()}\n`;
  for (let row = 0; row < rows; row++) {
    const cells = columns.map((column) => {
      const value = 50 * (1 + Math.sin(row * COLUMNS + column));
      return column % 2 === 0 ? Math.floor(value) : value.toFixed(4);
    });
    text += `s${row},${cells.join()}\n`;
    if (row % 1000 < 999 && row < rows - 1) continue;
    appendFileSync(path, text);
    text = '';
  }
}

async function measure(path) {
  const { readTable } = createRequire(import.meta.url)('../dist/table');
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const before = process.cpuUsage();
  const table = await readTable(path);
  const { user, system } = process.cpuUsage(before);
  await new Promise((resolve) => setTimeout(resolve, 5));
  return {
    rows: table.rowCount,
    'file MB': Math.round(statSync(path).size / 1e6),
    'CPU seconds': Math.round((user + system) / 1e4) / 100,
    'peak MB': Math.round(process.resourceUsage().maxRSS / 1000),
    'longest pause ms': Math.round(delay.max / 1e6),
  };
}

function compare() {
  const folder = mkdtempSync(join(tmpdir(), 'sympatry-reading-'));
  try {
    const results = [ROWS / 10, ROWS].map((rows) => {
      const path = join(folder, `${rows}.csv`);
      writeTable(path, rows);
      const run = () => JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), path]));
      return Array.from({ length: REPEATS }, run).sort((a, b) => a['CPU seconds'] - b['CPU seconds'])[0];
    });
    const ratio = results[1]['CPU seconds'] / results[0]['CPU seconds'];
    console.table(results);
    console.log(
      `Ten times the rows took ${ratio.toFixed(1)} times as long. The most allowed is ${HIGHEST_RATIO}.`,
    );
    if (ratio > HIGHEST_RATIO) process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[2]) console.log(JSON.stringify(await measure(process.argv[2])));
else compare();
