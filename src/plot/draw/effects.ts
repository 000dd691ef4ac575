// Coefficients with their support: of species, or of traits.
import { drawChart, rangeOf } from './chart';
import { drawSwatches } from './legend';
import {
  drawCells,
  drawRowNames,
  drawStripes,
  type Interval,
  intervalMarks,
  type Rows,
  rowsFor,
} from './rows';
import type { Sheet } from './sheet';
import { BLUE, NEUTRAL, type Sign, signColour, VERMILION } from './style';
import { percent, wrapped } from './text';
import { drawTree, type TreeShape } from './tree';

/** Read off the interval rather than the share of draws above 0, which misleads where draws can be exactly 0. */
export function signOf({ lower, upper }: Interval): Sign {
  if (lower > 0) return 1;
  return upper < 0 ? -1 : 0;
}

export interface EffectsData {
  readonly rows: readonly string[];
  readonly rowsAreSpecies: boolean;
  readonly columns: readonly { readonly name: string; readonly effects: readonly Interval[] }[];
  /** The least probability of its sign that an effect has if its interval leaves out 0. */
  readonly threshold: number;
  readonly style: 'intervals' | 'grid';
  readonly tree?: TreeShape;
  /** What the axis of the intervals measures. */
  readonly label: string;
  /** Gives all columns one scale. */
  readonly areComparable?: boolean;
}

const TREE_WIDTH = 110;
const GAP = 16;

export function drawEffects(sheet: Sheet, data: EffectsData): void {
  const rows = rowsFor(data.rows);
  const namesLeft = -rows.labelWidth - 8;
  if (data.style === 'intervals') drawIntervals(sheet, data, rows, namesLeft);
  else drawGrid(sheet, data, rows);
  if (data.tree) {
    drawTree(
      sheet,
      { x: namesLeft - TREE_WIDTH - 4, y: 0, width: TREE_WIDTH, height: rows.height },
      data.tree,
    );
    drawRowNames(sheet, rows, namesLeft, 'start', true);
  } else drawRowNames(sheet, rows, -8, 'end', data.rowsAreSpecies);

  const [shape, level] = [data.style === 'grid' ? 'square' : 'dot', percent(data.threshold)] as const;
  drawSwatches(sheet, [
    { label: `Positive (support ≥ ${level})`, colour: VERMILION, shape },
    { label: `Negative (support ≥ ${level})`, colour: BLUE, shape },
    ...(shape === 'dot' ? [{ label: 'Unclear', colour: NEUTRAL, shape: 'ring' } as const] : []),
  ]);
}

function drawIntervals(sheet: Sheet, data: EffectsData, rows: Rows, namesLeft: number): void {
  const width = Math.round(Math.min(300, Math.max(104, 680 / data.columns.length - GAP)));
  const isTall = rows.height > 400;
  const domainOf = (effects: readonly Interval[]) =>
    rangeOf([0, ...effects.flatMap((e) => [e.lower, e.mean, e.upper])], 0.07);
  const common = data.areComparable ? domainOf(data.columns.flatMap(({ effects }) => effects)) : undefined;
  drawStripes(sheet, rows, namesLeft - 2, data.columns.length * (width + GAP) - GAP);
  data.columns.forEach(({ name, effects }, k) => {
    const box = { x: k * (width + GAP), y: 0, width, height: rows.height };
    const points = effects.map((own) => ({
      ...own,
      colour: signOf(own) === 0 ? undefined : signColour(signOf(own)),
    }));
    drawChart(sheet, {
      box,
      x: {
        domain: common ?? domainOf(effects),
        repeated: isTall,
      },
      y: rows.axis,
      marks: intervalMarks(sheet, rows, points),
    });
    wrapped(name, width + GAP - 6, 3, 12)
      .reverse()
      .forEach((line, up) => {
        sheet.text(box.x + width / 2, (isTall ? -29 : -12) - 13 * up, line, { bold: true, anchor: 'middle' });
      });
  });
  sheet.text((data.columns.length * (width + GAP) - GAP) / 2, rows.height + 30, data.label, {
    anchor: 'middle',
  });
}

function drawGrid(sheet: Sheet, { columns }: EffectsData, rows: Rows): void {
  const width = Math.round(Math.min(44, Math.max(16, 480 / columns.length)));
  const box = { x: 0, y: 0, width: width * columns.length, height: rows.height };
  const signAt = (row: number, column: number): Sign => signOf(columns[column].effects[row]);
  drawStripes(sheet, rows, -rows.labelWidth - 10, box.width);
  drawCells(sheet, box, [rows.names.length, columns.length], (row, column) =>
    signAt(row, column) === 0 ? undefined : signColour(signAt(row, column)),
  );
  const seams = columns.slice(1).map((_, k) => `M${(k + 1) * width},0.5V${box.height - 0.5}`);
  if (seams.length > 0) sheet.path(seams.join(''), { stroke: '#fff', 'stroke-width': 1.5 });
  columns.forEach(({ name }, k) => sheet.text((k + 0.5) * width, -7, name, { angle: 50, maxWidth: 220 }));
}
