// A panel with axes, and how panels are laid out.
import type { Box, Marks, Sheet, TextStyle } from './sheet';
import { FONT_SIZE, GRID, MUTED } from './style';
import { tickLabel, widest } from './text';

export type Range = readonly [number, number];

export interface Axis {
  readonly domain: Range;
  readonly label?: string;
  /** Round values by default. */
  readonly ticks?: readonly number[];
  readonly format?: (value: number) => string;
  readonly scale?: 'linear' | 'log' | 'symlog';
  readonly grid?: boolean;
  /** Also above the panel, for one too tall to see whole. */
  readonly repeated?: boolean;
}

export interface Chart {
  readonly box: Box;
  readonly x: Axis;
  readonly y: Axis;
  readonly marks: Marks;
  readonly title?: string;
  readonly titleStyle?: TextStyle;
  readonly subtitle?: string;
}

const TICK = 4;
const TICK_SIZE = FONT_SIZE - 1;
const LINE = { stroke: MUTED, fill: 'none', 'stroke-width': 0.8 };

/** The range of the finite values, widened by a share of itself at both ends, and never empty. */
export function rangeOf(values: Iterable<number>, padding = 0.04): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const isConstant = high - low <= 1e-9 * Math.abs(high);
  const margin = isConstant ? Math.abs(high) / 10 || 1 : (high - low) * padding;
  return [low - margin, high + margin];
}

/** At most `most` multiples of 1, 2 or 5 times a power of ten; more only if that would leave one. */
export function roundTicks([low, high]: Range, most: number): number[] {
  let ticks: number[] = [];
  const power = 10 ** Math.floor(Math.log10((high - low) / Math.max(most, 2)));
  for (const step of [1, 2, 5, 10, 20].map((multiple) => multiple * power)) {
    const first = Math.ceil(low / step - 1e-9);
    const count = Math.floor(high / step + 1e-9) - first + 1;
    if (count < 2 && ticks.length > 0) break;
    ticks = Array.from({ length: count }, (_, k) => (first + k) * step);
    if (count <= most) break;
  }
  return ticks;
}

function ticksOf(axis: Axis, length: number, isHorizontal: boolean): readonly number[] {
  if (axis.ticks) return axis.ticks;
  if (axis.scale !== undefined && axis.scale !== 'linear') {
    const [low, high] = axis.domain;
    const powers = Array.from({ length: 16 }, (_, k) => 10 ** k);
    const inside = (values: number[]) => [0, ...values].filter((value) => value >= low && value <= high);
    const choices = [[1, 2, 5], [1, 3], [1]].map((steps) =>
      inside(powers.flatMap((p) => steps.map((step) => step * p))),
    );
    const chosen = choices.find((ticks) => ticks.length * 44 <= length) ?? choices[2];
    if (chosen.length >= 2) return chosen;
  }
  const sample = roundTicks(axis.domain, 5).map(axis.format ?? tickLabel);
  const room = isHorizontal ? Math.max(widest(sample, TICK_SIZE) + 14, 32) : 22;
  return roundTicks(axis.domain, Math.min(8, Math.floor(length / room)));
}

export function drawChart(sheet: Sheet, chart: Chart): void {
  const { box, x, y } = chart;
  const [right, bottom] = [box.x + box.width, box.y + box.height];
  const scaleOf = (axis: Axis) => ({ type: axis.scale ?? 'linear', domain: axis.domain });
  const across = sheet.plot.scale({ x: { ...scaleOf(x), range: [box.x, right] } });
  const down = sheet.plot.scale({ y: { ...scaleOf(y), range: [bottom, box.y] } });
  const xTicks = ticksOf(x, box.width, true).map((tick) => ({ at: Number(across.apply(tick)), tick }));
  const yTicks = ticksOf(y, box.height, false).map((tick) => ({ at: Number(down.apply(tick)), tick }));

  const grid = [
    ...(x.grid ? xTicks.map(({ at }) => `M${at},${box.y}V${bottom}`) : []),
    ...(y.grid ? yTicks.map(({ at }) => `M${box.x},${at}H${right}`) : []),
  ];
  if (grid.length > 0) sheet.path(grid.join(''), { ...LINE, stroke: GRID });
  sheet.panel(box, scaleOf(x), scaleOf(y), chart.marks);

  const tickStyle = { size: TICK_SIZE, colour: MUTED };
  const edges = [[bottom, 1], ...(x.repeated ? [[box.y, -1]] : [])];
  for (const [edge, outward] of xTicks.length > 0 ? edges : []) {
    const marks = xTicks.map(({ at }) => `M${at},${edge}v${outward * TICK}`);
    sheet.path(`M${box.x},${edge}H${right}${marks.join('')}`, LINE);
    for (const { at, tick } of xTicks) {
      sheet.text(at, edge + outward * 12, (x.format ?? tickLabel)(tick), { ...tickStyle, anchor: 'middle' });
    }
  }
  let labelWidth = 0;
  if (yTicks.length > 0) {
    sheet.path(
      `M${box.x},${box.y}V${bottom}${yTicks.map(({ at }) => `M${box.x},${at}h${-TICK}`).join('')}`,
      LINE,
    );
    for (const { at, tick } of yTicks) {
      const width = sheet.text(box.x - 7, at, (y.format ?? tickLabel)(tick), { ...tickStyle, anchor: 'end' });
      labelWidth = Math.max(labelWidth, width);
    }
  }

  const centred = { anchor: 'middle' } as const;
  if (x.label)
    sheet.text(box.x + box.width / 2, bottom + 30, x.label, { ...centred, maxWidth: box.width + 30 });
  if (y.label) {
    const style = { ...centred, angle: 90, maxWidth: box.height + 40 };
    sheet.text(box.x - labelWidth - 19, box.y + box.height / 2, y.label, style);
  }
  const top = box.y - (x.repeated ? 30 : 12);
  if (chart.subtitle) sheet.text(box.x, top, chart.subtitle, { ...tickStyle, maxWidth: box.width + 30 });
  if (chart.title) {
    const style = { bold: true, maxWidth: box.width + 40, ...chart.titleStyle };
    sheet.text(box.x, top - (chart.subtitle ? 14 : 0), chart.title, style);
  }
}

/** Boxes of one size in rows, filled as evenly as `most` to a row allows. */
export function tiled(
  count: number,
  most: number,
  size: { readonly width: number; readonly height: number },
  gap: { readonly x: number; readonly y: number },
): Box[] {
  const columns = Math.ceil(count / Math.ceil(count / most));
  return Array.from({ length: count }, (_, k) => ({
    x: (k % columns) * (size.width + gap.x),
    y: Math.floor(k / columns) * (size.height + gap.y),
    ...size,
  }));
}
