// Fields of CSV files (RFC 4180) that spreadsheets and R read as they were meant.

export type Cell = string | number | boolean | null;

const STARTS_FORMULA = /^\s*[=+\-@]|^[\t\r]/;
const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^NA$/;

/** A leading apostrophe keeps a spreadsheet from running text such as =1+1. */
function defused(text: string): string {
  return STARTS_FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
}

export function quotedField(text: string): string {
  return `"${defused(text).replaceAll('"', '""')}"`;
}

function csvField(cell: Cell): string {
  if (typeof cell === 'string') return NEEDS_QUOTES.test(cell) ? quotedField(cell) : defused(cell);
  if (typeof cell === 'boolean') return cell ? 'TRUE' : 'FALSE';
  if (cell === null || Number.isNaN(cell)) return 'NA';
  return String(cell).replace('Infinity', 'Inf');
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvField).join(',')}\n`;
}
