// Reads dates as days since 1 January 1970, as R counts them. The order of day and month is never guessed.
import { quote } from '../text';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const DAY_MILLISECONDS = 86_400_000;

export const MONTHS =
  'January February March April May June July August September October November December'.split(' ');

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME = /(?:T|,? )(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?$/i;
const SHAPES = [
  /^(?<a>\d{4})([-/.] ?)(?<b>\d\d?)\2(?<c>\d\d?)$/,
  /^(?<a>\d\d?)([-/.] ?)(?<b>\d\d?)\2(?<c>\d{4})$/,
  // With a short year, 1.2.10 and 1-2-10 are as likely to be the codes of plots.
  /^(?<a>\d\d?)\/(?<b>\d\d?)\/(?<c>\d\d)$/,
  /^(?<a>\d\d)([-.])(?<b>\d\d)\2(?<c>\d\d)$/,
  /^(?<a>\d\d?|\d{4})(?:st|nd|rd|th|\.)?[-/ ]?(?<b>[a-z]{3,9})\.?,?[-/ ]?(?<c>\d\d?|\d{4})$/i,
  /^(?<a>[a-z]{3,9})\.?[-/ ](?<b>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?<c>\d\d|\d{4})$/i,
];
const LONGEST_DATE = 60;

interface WrittenDate {
  /** Day, month and year, in the order in which they were written. */
  readonly fields: readonly string[];
  /** The time of day in UTC, as a share of a day. */
  readonly time: number;
}

const monthNamed = (word: string): number =>
  MONTHS.findIndex((month) => month.toLowerCase().startsWith(word.toLowerCase())) + 1;

const isWord = (field: string): boolean => !/^\d/.test(field);

function timeOf(match: RegExpExecArray): number {
  const [, hour, minute, second = '0', half, zone = '0', zoneMinute = '0'] = match as (string | undefined)[];
  if (Number(hour) > (half ? 12 : 24) || Number(minute) > 59 || Number(second) >= 61) return NaN;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const ahead = Number(zone) * 60 + (zone.startsWith('-') ? -1 : 1) * Number(zoneMinute);
  return (hours * 60 + Number(minute) - ahead + Number(second) / 60) / 1440;
}

function split(text: string, order?: DateOrder): WrittenDate | undefined {
  if (text.length < 6 || text.length > LONGEST_DATE) return undefined;
  const clock = TIME.exec(text);
  const day = text.slice(0, clock?.index).replace(WEEKDAY, '');
  const time = clock ? timeOf(clock) : 0;
  if (order && /^\d{8}$/.test(day)) {
    const at = order === 'ymd' ? 4 : 2;
    return { fields: [day.slice(0, at), day.slice(at, at + 2), day.slice(at + 2)], time };
  }
  for (const shape of SHAPES) {
    const groups = shape.exec(day)?.groups;
    if (!groups) continue;
    const fields = [groups.a, groups.b, groups.c];
    return fields.every((field) => !isWord(field) || monthNamed(field) > 0) ? { fields, time } : undefined;
  }
  return undefined;
}

/** NaN if the calendar has no such day. */
export function dayOf(year: number, month: number, day: number): number {
  const date = new Date(Date.UTC(year, month - 1, day));
  const isThere = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && day <= 31;
  return isThere ? date.getTime() / DAY_MILLISECONDS : NaN;
}

/** As in R, 69 to 99 are of the 1900s. */
const fullYear = (digits: string): number =>
  Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 69 ? 2000 : 1900);

function read({ fields, time }: WrittenDate, order: DateOrder): number {
  const [year, month, day] = ['y', 'm', 'd'].map((part) => fields[order.indexOf(part)]);
  if (year.length < 2 || day.length > 2 || isWord(year)) return NaN;
  return dayOf(fullYear(year), isWord(month) ? monthNamed(month) : Number(month), Number(day)) + time;
}

/** Whether text is written as a date, even as one that does not exist. */
export const resemblesDate = (text: string, order?: DateOrder): boolean => split(text, order) !== undefined;

/** With the time only if it is not midnight. */
export function formatDay(days: number): string {
  const text = new Date(Math.round(days * DAY_MILLISECONDS)).toISOString();
  return text.replace(/T00:00:00\.000Z$|\.000(?=Z)/, '');
}

/** Midnight stands for the day itself, whether in UTC, as in `new Date('2021-05-03')`, or on this machine's clock. */
export function dateText(date: Date): string | null {
  const time = date.getTime();
  if (Number.isNaN(time)) return null;
  const local = time - date.getTimezoneOffset() * 60_000;
  return formatDay((local % DAY_MILLISECONDS === 0 ? local : time) / DAY_MILLISECONDS);
}

export interface DateFault {
  /** The position of the label at fault. */
  readonly at: number;
  readonly cause: string;
}

/** The days that the labels stand for. One order must suit them all, and any other that does must agree with it. */
export function readDates(labels: readonly string[], stated?: DateOrder): Float64Array | DateFault {
  let readings = (stated ? [stated] : DATE_ORDERS).map((order) => ({
    order,
    days: new Float64Array(labels.length),
  }));
  let witness = 0;
  for (let at = 0; at < labels.length; at++) {
    const written = split(labels[at], stated);
    const possible = DATE_ORDERS.map((order) => (written ? read(written, order) : NaN));
    const valid = possible.filter((day) => !Number.isNaN(day));
    if (valid.length === 0) {
      const remedy = 'Correct it, or if it marks a missing value, list it in the option "na".';
      return { at, cause: `${quote(labels[at])} is not a date. ${remedy}` };
    }
    // 2021-05-03 and 3 May 2021 say their own order, whatever stands beside them.
    const isPlain = valid.length === 1 && written?.fields.some((field) => field.length > 2) === true;
    const saysOrder = isPlain && (written.fields[0].length > 2 || written.fields.some(isWord));
    for (const { order, days } of readings)
      days[at] = saysOrder ? valid[0] : possible[DATE_ORDERS.indexOf(order)];
    const left = readings.filter(({ days }) => !Number.isNaN(days[at]));
    if (left.length === 0) {
      const rival = stated ? `the option "dateOrder", which is "${stated}"` : quote(labels[witness]);
      const cause = `${quote(labels[at])} has day and month in another order than ${rival}. Write all dates alike, such as 2021-05-31.`;
      return { at, cause };
    }
    if (left.length < readings.length) witness = at;
    readings = left;
  }
  const [{ days }] = readings;
  const at = days.findIndex((day, label) => readings.some((other) => other.days[label] !== day));
  if (at < 0) return days;
  const meanings = new Set(readings.map((reading) => formatDay(Math.floor(reading.days[at]))));
  const orders = readings.map(({ order }) => `"${order}"`).join(' or ');
  const cause = `the date ${quote(labels[at])} may be ${[...meanings].join(' or ')}. Write the year first, or read the table with the option "dateOrder" (--date-order) set to ${orders}.`;
  return { at, cause };
}

/** Whether all the numbers are dates with their digits run together, such as 20210531. Gaps do not count. */
export function areDatesInDigits(values: Float64Array, order: DateOrder = 'ymd'): boolean {
  const [earliest, latest] = [dayOf(1800, 1, 1), dayOf(2100, 1, 1)];
  const isDate = (value: number): boolean => {
    const written = value >= 1e6 ? split(String(value).padStart(8, '0'), order) : undefined;
    const day = written ? read(written, order) : NaN;
    return day >= earliest && day < latest;
  };
  return values.every((value) => Number.isNaN(value) || isDate(value)) && values.some(isDate);
}
