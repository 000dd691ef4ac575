// Turns the XML of a worksheet into rows of cells.
import { InputError } from '../support/errors';
import type { Remarks } from '../text/remarks';
import type { XmlHandlers } from './archive';
import { type Cell, isFilled, type Merge, type Row } from './cell';
import { DAY_MILLISECONDS } from './dates';
import { columnOf, MergeFiller } from './merges';

const MOST_COLUMNS = 16_384;
const MOST_ROWS = 1_048_576;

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
  /** Whether the workbook asks for its formulas to be worked out when it is opened. */
  readonly awaitsCalculation: boolean;
  readonly merges: readonly Merge[];
}

const DURATION_UNITS = new Map([
  ['h', ['hours', 24] as const],
  ['m', ['minutes', 24 * 60] as const],
  ['s', ['seconds', 24 * 3600] as const],
]);

export class SheetParser implements XmlHandlers {
  private readonly collector = new TextCollector();
  private rows: Row[] = [];
  private cells: Cell[] = [];
  private line = 0;
  private column = -1;
  private type = 'n';
  private format = '';
  private hasFormula = false;
  private hasValue = false;
  private hasHidden = false;
  private firstFormula?: string;
  private hasFormulaResult = false;
  private readonly durationUnits = new Set<string>();
  private readonly filler: MergeFiller;

  constructor(
    private readonly source: string,
    private readonly lookups: Lookups,
  ) {
    this.filler = new MergeFiller(lookups.merges);
  }

  /** Once the sheet has been read. */
  remark({ notes, warnings }: Remarks): void {
    const { source, firstFormula } = this;
    if (this.hasHidden) notes.push(`${source} has hidden rows or columns, which were read like the others.`);
    for (const unit of this.durationUnits)
      notes.push(`${source}: durations were read as numbers of ${unit}.`);
    // Libraries that write workbooks store 0 for every formula, and leave the work to the spreadsheet.
    if (firstFormula === undefined || this.hasFormulaResult || !this.lookups.awaitsCalculation) return;
    warnings.push(
      `${firstFormula}: this formula and any others seem never to have been calculated, as each holds 0 or nothing. ` +
        'Open the workbook in a spreadsheet, recalculate it and save it.',
    );
  }

  takeRows(): Row[] {
    return this.rows.splice(0);
  }

  open(
    name: string,
    { r: reference, t: type = 'n', s: style = '0', hidden }: Record<string, string | undefined>,
  ): void {
    this.collector.open(name);
    if (name === 'f') this.hasFormula = true;
    if (name === 'v' || name === 'is') this.hasValue = true;
    if ((name === 'row' || name === 'col') && (hidden === '1' || hidden === 'true')) this.hasHidden = true;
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
      this.hasFormula = this.hasValue = false;
    }
  }

  text(text: string): void {
    this.collector.text(text);
  }

  close(name: string): void {
    this.collector.close(name);
    if (name === 'row' && this.cells.length > 0) this.rows.push(this.filler.fill(this.cells, this.line));
    if (name !== 'c') return;
    const text = this.collector.take();
    if (this.hasFormula) this.checkFormula(text);
    const cell = text === '' ? null : this.toCell(text);
    if (!isFilled(cell)) return;
    while (this.cells.length < this.column) this.cells.push(null);
    this.cells[this.column] = cell;
  }

  private checkFormula(text: string): void {
    const place = `${this.source}, row ${this.line}, column ${this.column + 1}`;
    if (text === '' && !(this.type === 'str' && this.hasValue)) {
      throw new InputError(
        `${place}: the formula has never been calculated. Open the workbook in a spreadsheet and save it.`,
      );
    }
    this.firstFormula ??= place;
    this.hasFormulaResult ||= text !== '' && text !== '0';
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
    const duration = DURATION_UNITS.get(/\[([hms])/i.exec(this.format)?.[1].toLowerCase() ?? '');
    if (duration) {
      this.durationUnits.add(duration[0]);
      return Number((value * duration[1]).toPrecision(12));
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
    // No survey was made in 1900: this is a time that has run past midnight.
    if (days >= 1 && days < 366 && !/[yd]/i.test(this.format) && /[hs]/i.test(this.format))
      return `${Math.round((date.getTime() - start) / 1000 / 3600 - Number(time.slice(3, 5)) / 60)}${time.slice(2)}`;
    return time === '00:00:00' ? day : `${day} ${time}`;
  }
}
