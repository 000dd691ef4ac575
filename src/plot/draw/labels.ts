// Names beside points, placed so that none covers another.
import type { Box, Sheet } from './sheet';
import { MUTED } from './style';
import { textWidth } from './text';

export interface Point {
  readonly x: number;
  readonly y: number;
}

const STYLE = { size: 9.5, halo: true, maxWidth: 170 };
const HEIGHT = 10;
const MAX_LABELS = 25;
const RISES = [0, -7, 7, -14, 14, -22, 22, -32, 32];

const overlap = (a: Box, b: Box) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

/** Names the first points in turn, each at the nearest free place. A point with no free place stays unnamed. */
export function drawLabels(
  sheet: Sheet,
  frame: Box,
  points: readonly (Point & { readonly name: string })[],
  { most = MAX_LABELS, italic = true, radius = 2 } = {},
): void {
  const taken: Box[] = points.map(({ x, y }) => ({
    x: x - radius,
    y: y - radius,
    width: 2 * radius,
    height: 2 * radius,
  }));
  const isFree = (box: Box) =>
    box.x > frame.x + 1 &&
    box.x + box.width < frame.x + frame.width + 60 &&
    box.y > frame.y &&
    box.y + box.height < frame.y + frame.height &&
    !taken.some((other) => overlap(box, other));

  for (const { name, x, y } of points.slice(0, most)) {
    const width = Math.min(textWidth(name, STYLE.size), STYLE.maxWidth);
    const outward = x >= frame.x + frame.width / 2 ? 1 : -1;
    const beside = RISES.flatMap((rise) =>
      [outward, -outward].map((side) => {
        const from = x + side * (radius + 3 + Math.abs(rise) / 2);
        return { left: side > 0 ? from : from - width, rise, leader: rise === 0 ? undefined : from - side };
      }),
    );
    // Right above or below, pushed aside by the edge if need be.
    const over = [-radius - 7, radius + 7].map((rise) => ({
      left: Math.max(frame.x + 3, x - width / 2),
      rise,
      leader: undefined,
    }));
    const places = [...beside.slice(0, 2), ...over, ...beside.slice(2)].map((each) => ({
      ...each,
      box: { x: each.left - 1, y: y + each.rise - HEIGHT / 2, width: width + 2, height: HEIGHT },
    }));
    const place = places.find(({ box }) => isFree(box));
    if (!place) continue;
    const { left, rise, leader, box } = place;
    taken.push(box);
    if (leader !== undefined)
      sheet.path(`M${x},${y}L${leader},${y + rise}`, { stroke: MUTED, 'stroke-width': 0.5 });
    sheet.text(left + width / 2, y + rise, name, { ...STYLE, italic, anchor: 'middle' });
  }
}
