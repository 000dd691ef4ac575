// Measures and fits text, since there is no browser to do it.
import { FONT_SIZE } from './style';

/** Letters by width, in parts of the font size. Each class takes about its widest member's. */
const WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/\p{M}/u, 0],
  [/[ijl'|]/, 0.23],
  [/[ftI .,:;!/[\]\\]/, 0.28],
  [/[r()\-"*`{}]/, 0.35],
  [/[cksvxyzJ^]/, 0.5],
  [/[a-hn-qu0-9_L?#$]/, 0.56],
  [/[mMW%@…]/, 0.92],
  [/[A-Zw&]/, 0.72],
  [/[\u2e80-\u{10ffff}]/u, 1],
];

export function textWidth(text: string, size = FONT_SIZE): number {
  let width = 0;
  for (const letter of text) width += WIDTHS.find(([pattern]) => pattern.test(letter))?.[1] ?? 0.62;
  return width * size;
}

export function widest(texts: readonly string[], size = FONT_SIZE): number {
  return texts.reduce((width, text) => Math.max(width, textWidth(text, size)), 0);
}

/** Cuts from the middle, because long names often differ only at their ends. */
export function shortened(text: string, width: number, size = FONT_SIZE): string {
  const full = textWidth(text, size);
  if (full <= width) return text;
  const letters = Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment);
  for (let kept = Math.floor((letters.length * width) / full); kept > 2; kept--) {
    const tail = Math.ceil(kept * 0.4);
    const cut = `${letters.slice(0, kept - tail).join('')}…${letters.slice(-tail).join('')}`;
    if (textWidth(cut, size) <= width) return cut;
  }
  return '…';
}

/** Breaks at spaces, and after the colons of interactions. The last line is shortened if need be. */
export function wrapped(text: string, width: number, maxLines: number, size = FONT_SIZE): string[] {
  const lines = [''];
  for (const word of text.split(/(?<=[ :])/)) {
    const last = lines[lines.length - 1];
    const fits = textWidth((last + word).trimEnd(), size) <= width;
    if (fits || last === '' || lines.length === maxLines) lines[lines.length - 1] += word;
    else lines.push(word);
  }
  return lines.map((line) => shortened(line.trim(), width, size));
}

/** A round number, as an axis shows it. */
export function tickLabel(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(10));
  const text =
    size !== 0 && (size < 1e-4 || size >= 1e8)
      ? rounded.toExponential().replace('e+', 'e')
      : rounded.toLocaleString('en-US', { maximumFractionDigits: 12, useGrouping: size >= 1e4 });
  return text.replace(/^-0$/, '0').replace(/^-/, '−');
}

export function significant(value: number, digits = 3): string {
  return Number.isFinite(value) ? tickLabel(Number(value.toPrecision(digits))) : 'n/a';
}

export function percent(share: number): string {
  return `${Number((100 * share).toFixed(1))}%`;
}

export function wholePercent(share: number): string {
  return share > 0 && share < 0.005 ? '<1%' : `${Math.round(100 * share)}%`;
}
