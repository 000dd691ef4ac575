// Reads a 100,000 × 100 table and a tenth of it, each in a fresh process, and fails if the ratio passes 12.
// Run after a build: node bench/reading.mjs
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeTable } from './table-file.mjs';

const ROWS = 100_000;
const REPEATS = 3;
const HIGHEST_RATIO = 12;

async function measure(path) {
  const { readTable } = createRequire(import.meta.url)('../dist/table');
  const before = process.cpuUsage();
  const table = await readTable(path);
  const { user, system } = process.cpuUsage(before);
  return {
    rows: table.rowCount,
    'file MB': Math.round(statSync(path).size / 1e6),
    'CPU seconds': Math.round((user + system) / 1e4) / 100,
    'peak MB': Math.round(process.resourceUsage().maxRSS / 1000),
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
