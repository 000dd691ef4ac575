// Numbers and names as people read them in a terminal.
import { formatCount } from '../work/limits';
import type { Cell } from './csv';

/** Control characters in a name could move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export const count = formatCount;

/** "1 site", "2 sites". */
export function counted(value: number, singular: string, plural = `${singular}s`): string {
  return `${count(value)} ${value === 1 ? singular : plural}`;
}

/** A number to four significant digits. */
export function rounded(value: number): string {
  return String(Number(value.toPrecision(4)));
}

export function byteSize(bytes: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

export function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${seconds.toFixed(0)} s`;
  return seconds < 7200 ? `${(seconds / 60).toFixed(0)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function cellText(cell: Cell, decimals: number, fixed: boolean): string {
  if (typeof cell === 'string') return printable(cell);
  if (cell === null || Number.isNaN(cell)) return 'NA';
  if (typeof cell === 'boolean') return String(cell);
  const size = Math.abs(cell);
  const outOfScale = size >= 1e9 || (!fixed && size > 0 && size < 10 ** -decimals);
  return outOfScale ? cell.toExponential(1) : cell.toFixed(decimals);
}

/** Terminal columns: combining marks take none, East Asian scripts and emoji take two. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu);
  return Array.from(text.normalize().replace(/\p{M}/gu, '')).length + (wide?.length ?? 0);
}

/** Breaks a paragraph into lines at spaces. */
export function wrapped(text: string, width: number): string[] {
  const lines = [''];
  for (const word of text.split(' ')) {
    const line = lines[lines.length - 1];
    if (line !== '' && line.length + 1 + word.length > width) lines.push(word);
    else lines[lines.length - 1] = line === '' ? word : `${line} ${word}`;
  }
  return lines;
}

/** "a, b or c". */
export function alternatives(words: readonly string[]): string {
  return [words.slice(0, -1).join(', '), ...words.slice(-1)].filter(Boolean).join(' or ');
}
