// Residual correlations between species, in the order of their clustering.
import { drawRamp } from './legend';
import { drawCells, MAX_LABEL_WIDTH } from './rows';
import type { Sheet } from './sheet';
import { DIVERGING, GRID } from './style';
import { drawTree, type TreeShape } from './tree';

export interface AssociationsData {
  readonly species: readonly string[];
  /** By row and column; NaN where the association has too little support to be shown. */
  readonly correlations: readonly (readonly number[])[];
  readonly dendrogram: TreeShape;
  readonly label?: string;
}

export function drawAssociations(
  sheet: Sheet,
  { species, correlations, dendrogram, label = 'Residual correlation' }: AssociationsData,
): void {
  const count = species.length;
  const step = Math.round(
    Math.min(34, Math.max(count > 120 ? 9 : 10, Math.min(22, 520 / count), 200 / count)),
  );
  const side = step * count;
  // The scale ends at the next quarter, so that correlations which include the noise can still be told apart.
  const strongest = correlations.reduce(
    (most, row, i) =>
      row.reduce((own, value, j) => (i === j ? own : Math.max(own, Math.abs(value) || 0)), most),
    0.1,
  );
  const end = Math.min(1, Math.ceil(4 * strongest) / 4);
  const scale = { ...DIVERGING, domain: [-end, end] };
  const colour = sheet.colours(scale);
  // Forty steps are as fine as the eye can tell, and let neighbouring cells merge.
  const shades = Array.from({ length: 41 }, (_, k) => colour(end * (k / 20 - 1)));
  drawCells(sheet, { x: 0, y: 0, width: side, height: side }, [count, count], (row, column) => {
    if (row === column) return GRID;
    const value = correlations[row][column];
    return Number.isNaN(value) ? undefined : shades[Math.round((value / end + 1) * 20)];
  });

  const style = { size: Math.min(11, step - 0.5), italic: true, maxWidth: MAX_LABEL_WIDTH };
  species.forEach((name, k) => {
    sheet.text(side + 5, (k + 0.5) * step, name, style);
    sheet.text((k + 0.5) * step, side + 5, name, { ...style, angle: 90, anchor: 'end' });
  });
  const width = Math.max(50, side / 12);
  drawTree(sheet, { x: -width - 3, y: 0, width, height: side }, dendrogram);
  drawRamp(sheet, label, scale, Math.max(1, Math.round(side / 200) / 4));
}
