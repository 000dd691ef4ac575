// Finds a level's units in the tables that have a row per unit.
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { nameKey, quote, suggest } from '../../text';
import { alignRows, type Axis } from '../inputs/align';

/** Those of `names` that are not among `units`, under any spelling that would match. */
export function otherUnits(units: readonly string[], names: readonly string[] = []): string[] {
  const [known, listed] = [new Set(units), new Set(names)];
  const respelt = new Set(units.filter((unit) => !listed.has(unit)).map(nameKey));
  return [...listed].filter((name) => !known.has(name) && !(respelt.size > 0 && respelt.has(nameKey(name))));
}

/** `needs` is what a row gives its unit, such as "coordinates". */
export function refuseMissingUnits(
  units: Axis,
  names: readonly string[],
  source: string,
  needs: string,
): void {
  const listed = new Set(names);
  const respelt = units.names.filter((unit) => !listed.has(unit));
  const keys = new Set(respelt.length > 0 ? names.map(nameKey) : []);
  const missing = respelt.filter((unit) => !keys.has(nameKey(unit)));
  if (missing.length === 0) return;
  const more = missing.length > 1 ? `, nor for ${counted(missing.length - 1, 'other unit')}` : '';
  const hint = suggest(missing[0], otherUnits(units.names, names));
  throw new InputError(
    `${source} has no ${needs} for the unit ${quote(missing[0])} of ${units.source}${more}.${hint} Give ` +
      'every unit a row, under its name.',
  );
}

/** The rows of a keyed table in the order of the units. */
export function alignUnits(table: Table, units: Axis, needs: string, findings: Findings): Table {
  if (table.rowNames) refuseMissingUnits(units, table.rowNames, table.source, needs);
  return alignRows(table, units, findings);
}
