// How well each species is predicted at sites that the model has not seen.
import { drawChart } from './chart';
import { drawSwatches } from './legend';
import { drawRowNames, drawStripes, type Interval, intervalMarks, rowsFor } from './rows';
import type { Sheet } from './sheet';
import { BLUE, INK, NEUTRAL } from './style';

export interface SkillData {
  readonly species: readonly (Interval & { readonly name: string; readonly predicts: boolean })[];
  readonly community?: number;
}

/** A rare species can fall far below 0, where the size tells nothing. */
const LOWEST = -0.5;

export function drawSkill(sheet: Sheet, { species, community }: SkillData): void {
  const { plot } = sheet;
  const blocks = species.length > 100 ? 3 : species.length > 45 ? 2 : 1;
  const [perBlock, width] = [Math.ceil(species.length / blocks), [420, 260, 170][blocks - 1]];
  const low = Math.max(LOWEST, Math.min(-0.05, ...species.map(({ lower }) => lower)));
  const high = Math.max(0.25, ...species.map(({ upper }) => upper));
  for (let first = 0, x = 0; first < species.length; first += perBlock) {
    const own = species.slice(first, first + perBlock);
    const rows = rowsFor(
      own.map(({ name }) => name),
      species.length,
    );
    if (first > 0) x += width + 26 + rows.labelWidth;
    drawStripes(sheet, rows, x - rows.labelWidth - 10, x + width);
    const points = own.map(({ mean, lower, upper, predicts }) => ({
      mean: Math.max(mean, low),
      lower: Math.max(lower, low),
      upper: Math.max(upper, low),
      colour: predicts ? BLUE : undefined,
    }));
    drawChart(sheet, {
      box: { x, y: 0, width, height: rows.height },
      x: { domain: [low - 0.02, high + 0.02], label: 'Held-out skill' },
      y: rows.axis,
      marks: [
        plot.ruleX(community === undefined ? [] : [Math.max(community, low)], {
          stroke: INK,
          strokeDasharray: '4 3',
        }),
        ...intervalMarks(sheet, rows, points),
      ],
    });
    drawRowNames(sheet, rows, x - 8, 'end', true);
  }
  drawSwatches(sheet, [
    { label: 'Clearly better than prevalence alone', colour: BLUE, shape: 'dot' },
    { label: 'Not clearly better', colour: NEUTRAL, shape: 'ring' },
  ]);
}
