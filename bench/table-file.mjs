// A CSV file of any length, with named rows and 100 columns.
import { appendFileSync } from 'node:fs';

const COLUMNS = 100;

/** Half the columns are counts, and half are measurements. */
export function writeTable(path, rows) {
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
