// Keys to colours. Plot's own are HTML and canvas, so they cannot be part of an SVG file.
import { roundTicks } from './chart';
import type { ColourScale, Sheet } from './sheet';
import { FONT_SIZE, MUTED } from './style';
import { textWidth, tickLabel } from './text';

export interface Swatch {
  readonly label: string;
  readonly colour: string;
  readonly shape?: 'square' | 'dot' | 'ring' | 'line';
}

const LINE_HEIGHT = 17;
const LABEL_WIDTH = 300;

/** Puts the key above all that is drawn so far, in as many lines as it needs. */
export function drawSwatches(sheet: Sheet, swatches: readonly Swatch[]): void {
  const { extent } = sheet;
  const room = Math.max(extent.x + extent.width, 420);
  let [x, line] = [0, 0];
  const placed = swatches.map((swatch) => {
    const width = 1.05 * Math.min(textWidth(swatch.label), LABEL_WIDTH) + 16;
    if (x > 0 && x + width > room) [x, line] = [0, line + 1];
    x += width + 16;
    return { ...swatch, x: x - width - 16, line };
  });
  for (const { label, colour, shape = 'square', x, line: own } of placed) {
    const y = extent.y - 16 - (line - own) * LINE_HEIGHT;
    const height = { square: 11, dot: 8, ring: 7, line: 2.5 }[shape];
    const width = shape === 'line' ? 12 : height;
    const paint = shape === 'ring' ? { fill: '#fff', stroke: colour, 'stroke-width': 1.2 } : { fill: colour };
    const rx = shape === 'dot' || shape === 'ring' ? height / 2 : undefined;
    sheet.rectangle({ x: x + 6 - width / 2, y: y - height / 2, width, height }, { ...paint, rx });
    sheet.text(x + 16, y, label, { maxWidth: LABEL_WIDTH });
  }
}

/** A colour bar with its label, by default above all that is drawn so far. `zoom` keeps it in proportion to a large picture. */
export function drawRamp(
  sheet: Sheet,
  label: string,
  scale: ColourScale,
  zoom = 1,
  { x, top } = { x: 0, top: sheet.extent.y - 52 * zoom },
): void {
  const [width, steps] = [180 * zoom, 60];
  const [low, high] = [scale.domain[0], scale.domain[scale.domain.length - 1]];
  const colour = sheet.colours(scale);
  const down = (distance: number) => top + distance * zoom;
  sheet.text(x, down(5), label, { size: FONT_SIZE * zoom, maxWidth: 420 * zoom });
  for (let k = 0; k < steps; k++) {
    // Each step runs under the next, so that no seam shows.
    const reach = (width / steps) * Math.min(2, steps - k);
    const fill = colour(low + ((k + 0.5) / steps) * (high - low));
    sheet.rectangle({ x: x + (k * width) / steps, y: down(15), width: reach, height: 9 * zoom }, { fill });
  }
  for (const tick of roundTicks([low, high], 5)) {
    const at = x + (width * (tick - low)) / (high - low);
    sheet.path(`M${at},${down(24)}V${down(27)}`, { stroke: MUTED, 'stroke-width': 0.8 });
    sheet.text(at, down(35), tickLabel(tick), { size: 10 * zoom, colour: MUTED, anchor: 'middle' });
  }
}
