// Turns the XML of a worksheet into rows of cells.
import { InputError } from '../errors';
import type { XmlHandlers } from './archive';
import { type Cell, isFilled, type Row } from './cell';

const MOST_COLUMNS = 16_384;
const MOST_ROWS = 1_048_576;
const DAY_MILLISECONDS = 86_400_000;

/** Joins the runs of a cell's text, leaving out phonetic guides. */
export class TextCollector {
  private collected = '';
  private isInText = false;
  private isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.isPhonetic = true;
    this.isInText = (name === 't' || name === 'v') && !this.isPhonetic;
  }

  text(text: string): void {
    if (this.isInText) this.collected += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.isPhonetic = false;
    this.isInText = false;
  }

  take(): string {
    const text = this.collected;
    this.collected = '';
    return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

interface Lookups {
  readonly strings: readonly string[];
  readonly formats: readonly string[];
  readonly countsFrom1904: boolean;
}

/** "AB12" is column 27, counted from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

export class SheetParser implements XmlHandlers {
  private readonly collector = new TextCollector();
  private rows: Row[] = [];
  private cells: Cell[] = [];
  private line = 0;
  private column = -1;
  private type = 'n';
  private format = '';
  private hasFormula = false;

  constructor(
    private readonly source: string,
    private readonly lookups: Lookups,
  ) {}

  takeRows(): Row[] {
    return this.rows.splice(0);
  }

  open(
    name: string,
    { r: reference, t: type = 'n', s: style = '0' }: Record<string, string | undefined>,
  ): void {
    this.collector.open(name);
    if (name === 'f') this.hasFormula = true;
    if (name === 'row') {
      this.line = reference === undefined ? this.line + 1 : Number(reference);
      if (!(this.line >= 1 && this.line <= MOST_ROWS)) throw new Error('a row lies outside the sheet');
      this.cells = [];
      this.column = -1;
    } else if (name === 'c') {
      this.column = reference === undefined ? this.column + 1 : columnOf(reference);
      if (this.column < 0 || this.column >= MOST_COLUMNS) throw new Error('a cell lies outside the sheet');
      this.type = type;
      this.format = this.lookups.formats[Number(style)] ?? '';
      this.hasFormula = false;
    }
  }

  text(text: string): void {
    this.collector.text(text);
  }

  close(name: string): void {
    this.collector.close(name);
    if (name === 'row' && this.cells.length > 0) this.rows.push({ cells: this.cells, line: this.line });
    if (name !== 'c') return;
    const text = this.collector.take();
    if (text === '' && this.hasFormula && this.type !== 'str') {
      throw new InputError(
        `${this.source}, row ${this.line}, column ${this.column + 1}: the formula has never been calculated. ` +
          'Open the workbook in a spreadsheet and save it.',
      );
    }
    const cell = text === '' ? null : this.toCell(text);
    if (!isFilled(cell)) return;
    while (this.cells.length < this.column) this.cells.push(null);
    this.cells[this.column] = cell;
  }

  private toCell(text: string): Cell {
    if (this.type === 'b') return text === '1' || text === 'true';
    if (this.type === 's') {
      const shared = this.lookups.strings[Number(text)] as string | undefined;
      if (shared === undefined) throw new Error('a cell refers to text that is not there');
      return shared;
    }
    const value = Number(text);
    if (this.type !== 'n' || Number.isNaN(value)) return text;
    // A code shown as 007 is stored as 7.
    if (/^00+$/.test(this.format) && Number.isInteger(value) && value >= 0) {
      return String(value).padStart(this.format.length, '0');
    }
    // Dates stay text, so that a 1.5 which Excel took for 1 May is caught as a typo, not used as 45,413.
    return /[ymdhs]/i.test(this.format) ? this.toDate(value) : value;
  }

  private toDate(days: number): Cell {
    const start = this.lookups.countsFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
    const date = new Date(start + Math.round((days * DAY_MILLISECONDS) / 1000) * 1000);
    if (Number.isNaN(date.getTime())) return '#NUM!';
    const [day, time] = date.toISOString().slice(0, -5).split('T');
    if (days >= 0 && days < 1) return time;
    return time === '00:00:00' ? day : `${day} ${time}`;
  }
}
