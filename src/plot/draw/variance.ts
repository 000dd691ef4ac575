// Each species' explained variance, split among covariates and random levels.
import { drawChart } from './chart';
import { drawSwatches } from './legend';
import { drawRowNames, rowsFor } from './rows';
import type { Sheet } from './sheet';
import { CATEGORIES, GREYS } from './style';
import { wholePercent } from './text';

export interface VariancePart {
  readonly name: string;
  readonly isRandom: boolean;
  /** By species. */
  readonly shares: readonly number[];
  /** Over all species of the fit, drawn or not. */
  readonly mean: number;
}

export interface VarianceData {
  readonly species: readonly string[];
  readonly parts: readonly VariancePart[];
  /** Whether the last part is the noise. */
  readonly unexplained?: boolean;
}

const NOISE = '#f6f0e4';

export function drawVariance(sheet: Sheet, { species, parts, unexplained }: VarianceData): void {
  const [fixed, random] = [false, true].map((isRandom) => parts.filter((part) => part.isRandom === isRandom));
  const coloured = [
    ...fixed.map((part, k) => ({ ...part, colour: CATEGORIES[k % CATEGORIES.length] })),
    ...random.map((part, k) => ({
      ...part,
      colour: unexplained && k === random.length - 1 ? NOISE : GREYS[k % GREYS.length],
    })),
  ];
  // Many species go in blocks side by side, as far as their names leave room on a page.
  const room = rowsFor(species).labelWidth > 190 ? 2 : 3;
  const blocks = Math.min(room, species.length > 150 ? 3 : species.length > 60 ? 2 : 1);
  const perBlock = Math.ceil(species.length / blocks);
  const width = [480, 240, 170][blocks - 1];

  for (let first = 0, x = 0; first < species.length; first += perBlock) {
    const rows = rowsFor(species.slice(first, first + perBlock), species.length);
    if (first > 0) x += width + 24 + rows.labelWidth;
    const bars = rows.names.flatMap((_, row) => {
      let end = 0;
      return coloured.map(({ shares, colour }) => {
        const start = end;
        end += shares[first + row] || 0;
        return { start, end, top: row - 0.42, bottom: row + 0.42, colour };
      });
    });
    drawChart(sheet, {
      box: { x, y: 0, width, height: rows.height },
      x: {
        domain: [0, 1],
        ticks: [0, 0.25, 0.5, 0.75, 1],
        format: wholePercent,
        label: unexplained ? 'Share of variance' : 'Share of explained variance',
      },
      y: rows.axis,
      marks: [sheet.plot.rect(bars, { x1: 'start', x2: 'end', y1: 'top', y2: 'bottom', fill: 'colour' })],
    });
    drawRowNames(sheet, rows, x - 6, 'end', true);
  }
  drawSwatches(
    sheet,
    coloured.map(({ name, mean, colour }) => ({ label: `${name} (${wholePercent(mean)})`, colour })),
  );
}
