// Picks or drops a table's columns by name, by range or by pattern.
import { InputError } from '../support/errors';
import { listNames, NameIndex, quote, suggest } from '../text';
import type { Table } from './table';

export interface PickedColumns {
  readonly names: string[];
  /** Those that were asked for one by one, which leaves no doubt that they are meant. */
  readonly named: ReadonlySet<string>;
}

/** `*` stands for any text. No regular expression, whose time a pattern could blow up. */
function matches(name: string, pattern: string): boolean {
  const [first, ...middle] = pattern.split('*');
  const last = middle.pop() ?? '';
  let at = name.startsWith(first) ? first.length : Infinity;
  for (const piece of middle) {
    const found = name.indexOf(piece, at);
    at = found < 0 || at === Infinity ? Infinity : found + piece.length;
  }
  return at <= name.length - last.length && name.endsWith(last);
}

class Picker {
  private readonly index: NameIndex;

  constructor(
    private readonly table: Table,
    private readonly place: string,
  ) {
    this.index = new NameIndex(table.headers);
  }

  find(name: string): number {
    return this.index.find(name, this.table.source);
  }

  /** A column's own name comes first, so names may hold any of the signs. */
  columns(entry: string): string[] {
    const { names } = this.index;
    const { source } = this.table;
    if (this.find(entry) >= 0) return [names[this.find(entry)]];
    if (entry.includes('*')) {
      const found = names.filter((name) => matches(name.normalize(), entry.normalize()));
      if (found.length > 0) return found;
      throw this.fault(`no column of ${source} matches ${quote(entry)}. It has ${listNames(names, 12)}.`);
    }
    const splits = Array.from(entry.matchAll(/:/g), ({ index }) =>
      [entry.slice(0, index), entry.slice(index + 1)].map((end) => end.trim()),
    );
    const isEnd = (end: string): boolean => end === '' || this.find(end) >= 0;
    const ends = splits.find((pair) => pair.every(isEnd));
    if (!ends) {
      const absent = splits.at(0)?.find((end) => !isEnd(end)) ?? entry;
      const hint = suggest(absent, names) || ` It has ${listNames(names, 12)}.`;
      throw this.fault(`${source} has no column ${quote(absent)}.${hint}`);
    }
    const [from, to] = [ends[0] ? this.find(ends[0]) : 0, ends[1] ? this.find(ends[1]) : names.length - 1];
    if (from <= to) return names.slice(from, to + 1);
    throw this.fault(`${quote(ends[0])} comes after ${quote(ends[1])} in ${source}. Swap the two.`);
  }

  fault(cause: string): InputError {
    return new InputError(`${this.place}: ${cause}`);
  }
}

/**
 * Each entry is a name, a range `first:last` that may lack either end, or a pattern with `*`. A `-` in front drops
 * those columns. If the first entry drops, it starts from all. `place` names the option.
 */
export function pickColumns(table: Table, entries: string | readonly string[], place: string): PickedColumns {
  const picker = new Picker(table, place);
  const picked = new Set<string>();
  const named = new Set<string>();
  [entries].flat().forEach((entry, position) => {
    if (entry.startsWith('-') && picker.find(entry) < 0) {
      if (position === 0) for (const name of table.columnNames) picked.add(name);
      for (const name of picker.columns(entry.slice(1))) picked.delete(name);
      return;
    }
    const columns = picker.columns(entry);
    for (const name of columns) picked.add(name);
    if (picker.find(entry) >= 0) named.add(columns[0]);
  });
  const isData = new Set(table.columnNames);
  const names = [...picked].filter((name) => isData.has(name) || named.has(name));
  if (names.length === 0) throw picker.fault(`no column of ${table.source} is left. Keep at least one.`);
  return { names, named };
}
