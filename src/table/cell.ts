// What the text of one cell means: a number, a truth value, or nothing.
import type { DateOrder } from './dates';

/** A value as a file or a caller gives it. */
export type Cell = string | number | boolean | null;

export interface Merge {
  /** Such as B2:B4. */
  readonly reference: string;
  /** Rows count from 1, and columns from 0. */
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

/** One row of cells, and the line of the file or row of the sheet that it starts on. */
export interface Row {
  readonly cells: Cell[];
  readonly line: number;
  /** The merged cells of a sheet that cover part of it. */
  readonly merges?: readonly Merge[];
}

export interface NumberStyle {
  readonly decimal: '.' | ',';
  /** Whether the user named the decimal mark, which alone makes "1,234" safe to read as thousands. */
  readonly isStated: boolean;
  /** Only if the user named it. */
  readonly dateOrder?: DateOrder;
}

// "-" and "." are not here: vegetation tables use them for absence. Nor is "None", which is often a level.
export const USUAL_MISSING: readonly string[] = [
  ...['NA', 'na', 'N/A', 'n/a', 'N.A.', 'n.a.', '<NA>', '#N/A', '#NV', '#N/D'],
  ...['NaN', 'nan', 'NAN', 'NULL', 'null', '\\N'],
];

// Spreadsheets write truth values in their user's language.
const TRUTH = new Map([
  ...'T TRUE True true WAHR VRAI VERDADERO VERDADEIRO VERO WAAR TOSI SANT'
    .split(' ')
    .map((w) => [w, 1] as const),
  ...'F FALSE False false FALSCH FAUX FALSO ONWAAR EPÄTOSI FALSKT'.split(' ').map((w) => [w, 0] as const),
]);

export const parseTruth = (text: string): number => TRUTH.get(text) ?? NaN;

/** Drops spaces round the text, and invisible characters that come along when it is pasted. */
export const clean = (text: string): string => text.replace(/[\u200b\u200e\u200f\u2060\ufeff]/g, '').trim();

export function cellText(cell: Cell | undefined): string {
  if (typeof cell === 'boolean') return cell ? 'TRUE' : 'FALSE';
  return clean(String(cell ?? ''));
}

export const isFilled = (cell: Cell | undefined): boolean => cell !== null && cellText(cell) !== '';

/** What a spreadsheet shows for a formula that failed, in any language, or for a column that is too narrow. */
export const isSpreadsheetError = (text: string): boolean =>
  /^(?:#[¡¿]?[\p{Lu}/0_ ]{2,20}[!?]|#{3,}|Err:\d{3}|#GETTING_DATA)$/u.test(text);

const UNGROUPED = {
  '.': /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/,
  ',': /^[+-]?(?:\d+(?:,\d*)?|,\d+)(?:[eE][+-]?\d+)?$/,
};
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,'’\s])\d{3}(?:\1\d{3}){0,5}(?:\.\d+)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'’\s])\d{3}(?:\1\d{3}){0,5}(?:,\d+)?$/,
};

/** "1,234" and "1.234": a fraction in some countries, and thousands in others. */
export const AMBIGUOUS_NUMBER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** The number that cleaned text spells, or NaN. */
export function parseNumber(cleaned: string, { decimal, isStated }: NumberStyle): number {
  // Typographic minus signs and full-width digits.
  const text = cleaned.replace(/[\u2212\uff0b-\uff19]/g, (sign) =>
    sign.normalize('NFKC').replace('\u2212', '-'),
  );
  if (UNGROUPED[decimal].test(text)) return Number(decimal === ',' ? text.replace(',', '.') : text);
  const grouped = GROUPED[decimal].exec(text);
  if (grouped && (isStated || !AMBIGUOUS_NUMBER.test(text))) {
    return Number(text.replaceAll(grouped[1], '').replace(',', '.'));
  }
  if (/^[+-]?(?:Inf|inf|Infinity)$/.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return NaN;
}

/** Whether text that is no number was surely meant as a quantity: "12%", "1,5", "€3", "(4.0)", "2.5 m". */
export function resemblesNumber(text: string): boolean {
  return (
    text.length < 40 &&
    /^[-+(]?\p{Sc}?\s?(?:\d[\d.,'\s]*[%°\p{Sc})-]?|\d+[.,]\d+\s?[\p{L}°/]{1,5})$/u.test(text)
  );
}
