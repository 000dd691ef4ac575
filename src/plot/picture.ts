// A finished picture.
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { WORK_RULES } from '../fit/request-rules';
import { list, number, options as optionsOf, text } from '../options/rules';
import { writeAtomically } from '../output/files';
import { count } from '../output/text';
import { InputError } from '../support/errors';
import { quote } from '../text';
import type { Drawing } from './draw/sheet';
import { renderPng } from './png';

export interface PngOptions {
  /** Pixels for each of the SVG's. Default 2, or less if the picture is huge. */
  readonly scale?: number;
  /** TrueType or OpenType files, for letters other than Latin, Greek, Cyrillic and Hebrew. */
  readonly fonts?: readonly string[];
  readonly signal?: AbortSignal;
}

const MOST_PIXELS = 120e6;
const FONT_SIGNATURES = ['\0\x01\0\0', 'OTTO', 'true', 'ttcf', 'wOF2'];

export const PNG_RULE = optionsOf({
  scale: number({ min: 0.1 }),
  fonts: list(text('the path of a font file')),
  signal: WORK_RULES.signal,
});

export function formatOfPath(path: string): 'svg' | 'png' {
  const ending = extname(text('the name of a file').check(path, 'The path')).toLowerCase();
  if (ending === '.svg') return 'svg';
  if (ending === '.png') return 'png';
  throw new InputError(`Cannot tell the format of ${quote(path)}. End its name in .svg or .png.`);
}

async function readFont(path: string): Promise<Uint8Array> {
  const bytes = await readFile(path).catch(() => undefined);
  if (bytes && FONT_SIGNATURES.includes(bytes.toString('latin1', 0, 4))) return bytes;
  throw new InputError(
    `The font ${quote(path)} ${bytes ? 'is not a font' : 'cannot be read'}. Give a .ttf or .otf file.`,
  );
}

export class Picture {
  readonly title: string;
  /** How to read it, in sentences that could stand under it in a paper. */
  readonly caption: string;
  /** What could mislead in it, and options that changed nothing. */
  readonly warnings: readonly string[];
  readonly svg: string;
  /** In pixels of the SVG. */
  readonly width: number;
  readonly height: number;

  /** @internal */
  constructor(
    title: string,
    caption: string,
    { svg, width, height }: Drawing,
    warnings: readonly string[] = [],
  ) {
    this.warnings = warnings;
    [this.title, this.caption, this.svg, this.width, this.height] = [title, caption, svg, width, height];
  }

  async png(options: PngOptions = {}): Promise<Uint8Array> {
    const largest = Math.sqrt(MOST_PIXELS / (this.width * this.height));
    const { scale = Math.min(2, largest), fonts = [], signal } = PNG_RULE.check(options, '');
    if (scale > largest) {
      throw new InputError(
        `At scale ${scale} the picture would have more than ${count(MOST_PIXELS)} pixels. ` +
          `Use a scale of at most ${Math.floor(10 * largest) / 10}, or SVG.`,
      );
    }
    return renderPng(this.svg, scale, await Promise.all(fonts.map(readFont)), signal);
  }

  /** Writes SVG or PNG, by the end of the name. If that fails, a file that was there stays whole. */
  async save(path: string, options: PngOptions = {}): Promise<void> {
    const { signal, scale, fonts = [] } = PNG_RULE.check(options, '');
    const isSvg = formatOfPath(path) === 'svg';
    if (isSvg && (scale !== undefined || fonts.length > 0))
      process.emitWarning(
        `scale and fonts changed nothing in ${quote(path)}: they are for PNG.`,
        'SympatryWarning',
      );
    await writeAtomically(path, isSvg ? this.svg : await this.png(options), signal);
  }

  toString(): string {
    return [`${this.title} (${this.width} × ${this.height}). ${this.caption}`, ...this.warnings].join('\n');
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}
