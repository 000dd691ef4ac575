// The parts of which sections are made.
import type { Summary } from '../analysis/results';
import type { Cell } from '../output/csv';
import { count } from '../output/text';
import { significant } from '../plot/draw/text';
import type { Picture } from '../plot/picture';
import { listOf, type Pausable } from '../work/turns';
import { type Content, Html, markup } from './html';

export interface Section {
  readonly id: string;
  readonly heading: string;
  /** Sentences for the list of main findings. */
  readonly findings: readonly Content[];
  readonly body: Content;
}

export interface Column {
  readonly name: string;
  readonly values: readonly Cell[];
  /** Numbers get three significant digits by default. */
  readonly format?: (value: number) => string;
  readonly isSpecies?: boolean;
}

/** More rows than this would make a browser slow. */
const MOST_ROWS = 3000;
const FILTER_FROM_ROWS = 12;
const PAGE_WIDTH = 1100;
/** Small pictures are enlarged a little, to suit the size of the text. */
const ZOOM = 1.2;

export const decimals = (digits: number) => (value: number) =>
  value
    .toFixed(digits)
    .replace(/^-(?=[0.]*$)/, '')
    .replace(/^-/, '−');

/** Keeps trailing zeros, which tell how precise a number is. */
function threeDigits(value: number): string {
  const size = Math.abs(value);
  return size >= 1e-4 && size < 999 ? value.toPrecision(3).replace(/^-/, '−') : significant(value);
}

/** "a", "a and b", "a, b and c". */
export function listed(items: readonly Content[]): Content {
  return items.map((item, k) => [k === 0 ? '' : k === items.length - 1 ? ' and ' : ', ', item]);
}

export function listedText(items: readonly string[]): string {
  return items.length > 1
    ? `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}`
    : items.join('');
}

export function withInterval({ mean, lower, upper }: Summary, format: (value: number) => string): string {
  return `${format(mean)} (95% interval ${format(lower)} to ${format(upper)})`;
}

export const folded = (title: string, content: Content): Html =>
  markup`<details><summary>${title}</summary>${content}</details>\n`;

export const speciesName = (name: string): Html => markup`<i>${name}</i>`;

export const paragraph = (...content: Content[]): Html => markup`<p>${content}</p>\n`;

export const note = (...content: Content[]): Html => markup`<p class="note">${content}</p>\n`;

export const warning = (text: string): Html => markup`<p class="warning"><b>Warning.</b> ${text}</p>\n`;

export function figure(number: number, picture: Picture): Html {
  const enlarge = picture.width > PAGE_WIDTH && markup`<button class="enlarge">Full size</button>`;
  return markup`<figure id="figure-${number}"><div class="picture" style="max-width:${Math.round(ZOOM * picture.width)}px">${new Html(picture.svg)}</div>
<figcaption><b>Figure ${number}. ${picture.title}.</b> ${picture.caption}${enlarge}<button class="save">Save SVG</button></figcaption></figure>\n`;
}

/** A sortable table, folded away if it is long. `command` is what prints all of it. */
export function* table(title: string, columns: readonly Column[], command?: string): Pausable<Content> {
  const total = columns[0].values.length;
  if (total === 0) return undefined;
  const classes = columns.map(({ values, isSpecies }) => {
    if (isSpecies) return markup` class="species"`;
    return values.some((value) => typeof value === 'string') && markup` class="text"`;
  });
  const cell = (row: number, k: number) => {
    const { values, format = threeDigits } = columns[k];
    const value = values[row];
    if (typeof value === 'string') return markup`<td${classes[k]}>${value}</td>`;
    if (typeof value !== 'number' || !Number.isFinite(value)) return markup`<td>–</td>`;
    return markup`<td data-value="${Number(value.toPrecision(6))}">${format(value)}</td>`;
  };
  const rows = yield* listOf(
    Math.min(total, MOST_ROWS),
    1024 * columns.length,
    (row) => markup`<tr>${columns.map((__, k) => cell(row, k))}</tr>\n`,
  );
  const headings = columns.map(
    ({ name }, k) => markup`<th scope="col"${classes[k]}><button>${name}</button></th>`,
  );
  const isLong = total > FILTER_FROM_ROWS;
  const rest = command && markup` <code>${command}</code> prints them all.`;
  return markup`<details${!isLong && ' open'}><summary>${title}${isLong && markup` <span>(${count(total)} rows)</span>`}</summary>
${isLong && markup`<input type="search" placeholder="Filter rows" aria-label="Filter rows">`}
<div class="table"><table><thead><tr>${headings}</tr></thead>\n<tbody>${rows}</tbody></table></div>
${total > MOST_ROWS && note(`Only the first ${count(MOST_ROWS)} rows are shown.`, rest)}</details>\n`;
}
