// Reads which unit each site is in. Every front end does it here, to fit and to predict.
import type { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import { formatDay, type Table } from '../../table';
import { findName, groupBy, listNames, nameKey, quote } from '../../text';
import { type Grouping, groupingOf } from './align';
import { NearMisses } from './near-misses';

/** A unit with this many sites is taken to be spelt right. */
const SITES_OF_A_SURE_NAME = 3;

export const isNumber = (label: string): boolean => Number.isFinite(Number(label));

/** The column of a level, or the columns a and b of a level named a:b. The one that names the rows counts. */
export function unitColumns(table: Table, level: string): string[] | undefined {
  const { headers, source } = table;
  const find = (name: string) => (table.has(name) ? name : headers[findName(name, headers, source)]);
  const isFound = (columns: readonly (string | undefined)[]) => !columns.includes(undefined);
  return [[find(level)], level.split(':').map((part) => find(part.trim()))].find(isFound);
}

/** Each row's unit, or null where a label is missing. */
export function unitLabels(table: Table, columns: readonly string[]): (string | null)[] {
  const parts = columns.map((column) => table.categories(column));
  if (parts.length === 1) return parts[0];
  return parts[0].map((_, row) => {
    const labels = parts.flatMap((part) => part[row] ?? []);
    if (labels.length < parts.length) return null;
    // With its own colons escaped, "a:b" in "c" cannot be taken for "a" in "b:c".
    return labels.map((label) => label.replace(/[\\:]/g, '\\$&')).join(':');
  });
}

/** A place is named by its coordinates, so that sites at one place share a unit however their cells are spelt. */
export function placeLabels(table: Table, columns: readonly string[]): (string | null)[] {
  const axes = columns.map((column) => table.sharedNumbers(column));
  const formats = columns.map((column) => (table.kind(column) === 'date' ? formatDay : String));
  return Array.from({ length: table.rowCount }, (_, site) => {
    const place = axes.map((values) => values[site]);
    return place.some(Number.isNaN) ? null : place.map((value, k) => formats[k](value)).join(', ');
  });
}

function warnOfSlips({ levels, codes }: Grouping, place: string, findings: Findings): void {
  const twins = [...groupBy(levels, nameKey).values()].find((group) => group.length > 1);
  if (twins) {
    findings.warn(
      `${place}: the units ${listNames(twins.map((unit) => levels[unit]))} are spelt almost alike, ` +
        'and were kept apart. If they are one unit, spell them the same.',
    );
    return;
  }
  const sizes = new Int32Array(levels.length);
  for (const code of codes) sizes[code]++;
  const sure = levels.filter((_, unit) => sizes[unit] >= SITES_OF_A_SURE_NAME);
  if (2 * sure.length <= levels.length) return;
  const nearMisses = new NearMisses(sure);
  for (const label of levels.filter((_, unit) => sizes[unit] === 1)) {
    const meant = nearMisses.of(label);
    if (meant === undefined) continue;
    findings.warn(
      `${place}: only one site is in the unit ${quote(label)}. If it is a slip for ${quote(meant)}, correct it.`,
    );
    return;
  }
}

/** The units of a model, from a label for each site. `place` says where the labels stand. */
export function unitsOfLabels(labels: readonly string[], place: string, findings: Findings): Grouping {
  // Two Unicode forms of a name look the same, and are one unit under the first.
  const spellings = groupingOf(labels);
  const forms = groupingOf(spellings.levels.map((label) => label.normalize()));
  const levels: string[] = [];
  spellings.levels.forEach((label, at) => (levels[forms.codes[at]] ??= label));
  const grouping = { levels, codes: spellings.codes.map((code) => forms.codes[code]) };
  warnOfSlips(grouping, place, findings);
  return grouping;
}

/** Each site's unit, from columns that must put every site in one. */
export function completeLabels(table: Table, columns: readonly string[]): string[] {
  for (const column of columns) {
    const gap = table.labels(column).indexOf(null);
    if (gap < 0) continue;
    throw new InputError(
      `${table.place(gap, column)}: the label is missing. Every site needs one in ${quote(column)}.`,
    );
  }
  return unitLabels(table, columns).map(String);
}

export function unitsOfSites(table: Table, columns: readonly string[], findings: Findings): Grouping {
  const place = `${table.source}, column ${quote(columns.join(':'))}`;
  return unitsOfLabels(completeLabels(table, columns), place, findings);
}
