// A merged cell shows one value over several rows or columns, but the file holds it only in the first of them.
import type { Cell, Merge, Row } from './cell';

/** "AB12" is column 27, counted from 0. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

export const MERGE_TAG =
  /<(?:\w{1,20}:)?mergeCell\s+ref\s*=\s*["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']/g;

export function parseMerge(reference: string): Merge {
  const ends = reference.split(':');
  const [top, bottom] = ends.map((end) => Number(end.replace(/\D/g, '')));
  const [left, right] = ends.map(columnOf);
  return { reference, top, bottom, left, right };
}

/** Carries each merged value down its first column. Carried across, a title would pass for a header. */
export class MergeFiller {
  private readonly waiting: Merge[];
  /** By first column, which no two merges of one row share. */
  private readonly open = new Map<number, { merge: Merge; value: Cell }>();

  constructor(merges: readonly Merge[]) {
    this.waiting = merges.toSorted((a, b) => b.top - a.top);
  }

  /** Takes the rows in order. */
  fill(cells: Cell[], line: number): Row {
    const { waiting, open } = this;
    for (let merge = waiting.at(-1); merge && merge.top <= line; merge = waiting.at(-1)) {
      waiting.pop();
      const value = merge.top === line ? (cells[merge.left] ?? null) : null;
      if (value !== null) open.set(merge.left, { merge, value });
    }
    for (const [left, { merge, value }] of open) {
      if (merge.bottom < line) open.delete(left);
      else {
        while (cells.length < left) cells.push(null);
        cells[left] = value;
      }
    }
    return open.size === 0
      ? { cells, line }
      : { cells, line, merges: Array.from(open.values(), ({ merge }) => merge) };
  }
}

/** Carries merged values across a row of data, as far as the table's last column. */
export function fillAcross({ cells, merges = [] }: Row, lastColumn: number): void {
  for (const { left, right } of merges)
    for (let column = left + 1; column <= Math.min(right, lastColumn); column++) cells[column] = cells[left];
}
