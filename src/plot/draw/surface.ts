// Predictions over a grid, as images. A rectangle for each cell would make the file a hundred times larger.
import { deflateSync } from 'node:zlib';
import { checksumOf } from '../../fit/file/checksum';
import { atOnce } from '../../work/turns';
import { drawChart, type Range, tiled } from './chart';
import { drawRamp } from './legend';
import type { Sheet } from './sheet';
import { INK, SEQUENTIAL } from './style';

type Point = readonly [number, number];

export interface SurfacePanel {
  readonly title: string;
  readonly label: string;
  readonly domain: Range;
  /** Row by row, with NaN where there is no prediction. */
  readonly values: Float64Array;
}

export interface SurfaceData {
  readonly columns: number;
  /** Where the image starts, where its first row ends, and where its first column ends. */
  readonly corners: readonly [Point, Point, Point];
  readonly axes: readonly [string, string];
  /** The length of one unit of the first axis over that of the second. */
  readonly aspect: number;
  readonly panels: readonly SurfacePanel[];
  readonly sites: readonly Point[];
}

/** The palette's last entry is for no data. */
const SHADES = 255;

function chunk(name: string, data: Uint8Array): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(name), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(atOnce(checksumOf([bytes.subarray(4, -4)])), bytes.length - 4);
  return bytes;
}

function paletteOf(sheet: Sheet): Uint8Array {
  const colour = sheet.colours({ ...SEQUENTIAL, domain: [0, SHADES - 1] });
  // The scheme's colours are written as #rrggbb.
  const shades = Array.from({ length: SHADES }, (_, shade) => colour(shade).slice(1));
  return Buffer.from(`${shades.join('')}ffffff`, 'hex');
}

function pngOf({ values, domain: [low, high] }: SurfacePanel, columns: number, palette: Uint8Array): Buffer {
  const rows = values.length / columns;
  // Each row starts with a 0, for no filter.
  const pixels = new Uint8Array(rows * (columns + 1));
  values.forEach((value, at) => {
    const share = Math.min(1, Math.max(0, (value - low) / (high - low)));
    pixels[at + 1 + Math.floor(at / columns)] = Number.isNaN(value)
      ? SHADES
      : Math.round(share * (SHADES - 1));
  });
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(columns, 0);
  header.writeUInt32BE(rows, 4);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', header),
    chunk('PLTE', palette),
    chunk('tRNS', new Uint8Array(SHADES + 1).fill(255, 0, SHADES)),
    chunk('IDAT', deflateSync(pixels)),
    chunk('IEND', new Uint8Array()),
  ]);
}

export function drawSurface(sheet: Sheet, data: SurfaceData): void {
  const { corners, panels, axes } = data;
  const [x, y] = [0, 1].map((axis): Range => {
    const [start, across, down] = corners.map((corner) => corner[axis]);
    const ends = [start, across, down, across + down - start];
    return [Math.min(...ends), Math.max(...ends)];
  });
  const shape = (data.aspect * (x[1] - x[0])) / (y[1] - y[0]);
  const longest = panels.length === 1 ? 520 : 360;
  const size = {
    width: Math.max(20, longest * Math.min(1, shape)),
    height: Math.max(20, longest / Math.max(1, shape)),
  };
  const gap = { x: Math.max(90, 220 - size.width), y: 140 };
  const boxes = tiled(panels.length, Math.max(1, Math.floor(1000 / (size.width + gap.x))), size, gap);
  const palette = paletteOf(sheet);
  const sites = data.sites.filter(
    ([east, north]) => east >= x[0] && east <= x[1] && north >= y[0] && north <= y[1],
  );
  const dots = { r: sites.length > 500 ? 0.8 : 1.6, fill: '#fff', stroke: INK, strokeWidth: 0.4 };
  const format = (value: number) => String(Number(value.toPrecision(10))).replace('-', '−');

  panels.forEach((panel, k) => {
    const box = boxes[k];
    const [start, across, down] = corners.map(([east, north]) => [
      box.x + (box.width * (east - x[0])) / (x[1] - x[0]),
      box.y + (box.height * (y[1] - north)) / (y[1] - y[0]),
    ]);
    const matrix = [...[across, down].flatMap((end) => [end[0] - start[0], end[1] - start[1]]), ...start];
    sheet.image(pngOf(panel, data.columns, palette), matrix);
    drawChart(sheet, {
      box,
      x: { domain: x, label: axes[0], format },
      y: { domain: y, label: axes[1], format },
      marks: [sheet.plot.dot(sites, dots)],
    });
    drawRamp(sheet, panel.label, { ...SEQUENTIAL, domain: panel.domain }, 1, { x: box.x, top: box.y - 52 });
    if (panels.length > 1)
      sheet.text(box.x, box.y - 64, panel.title, { bold: true, maxWidth: box.width + gap.x - 20 });
  });
}
