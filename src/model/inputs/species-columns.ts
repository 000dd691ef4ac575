// Decides which columns of Y are species, and warns of those that look like something else.
import { about, oneOrList, text } from '../../options/rules';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { pickColumns, type Table } from '../../table';
import { isNamingHeader } from '../../table/row-names';
import { isNear, isTotalHeader } from '../../table/totals';
import { listNames, nameKey, quote } from '../../text';

export const speciesRule = about(
  'The columns of Y that are species: names, ranges such as "wren:robin" and patterns such as "sp*". ' +
    'A "-" in front drops them. Default: all.',
  oneOrList(text('a name, a range such as "wren:robin" or a pattern such as "sp*"')),
);

const SITE_WORDS = new RegExp(
  '^(?:(?:transect|visit|survey|replicate|block|route|haul|tow|trap|observer|region) ?(?:id|no|nr|number)?|' +
    'year|month|week|day|date|time|season|lat|latitude|lon|longitude|easting|northing|elevation|altitude|' +
    'depth|effort|treatment|notes?|remarks?|comments?|(?:species )?richness|(?:fid|objectid))$',
);
/** With fewer rows, a species may show any of the patterns below by chance. */
const FEWEST_ROWS = 10;

const describesSites = (name: string): boolean => isNamingHeader(name) || SITE_WORDS.test(nameKey(name));

export const howToDrop = (name: string): string =>
  `If it is not a species, set the option "species" to ${quote(`-${name}`)}.`;

const doubt = (name: string, reason: string): string =>
  `Y: the column ${quote(name)} is fitted as a species, but ${reason}. ${howToDrop(name)}`;

export const doubtOfCovariate = (name: string): string =>
  doubt(name, 'it is also among the covariates or in the study design');

/** What the values alone give away. */
function patternIn(values: Float64Array): string | undefined {
  if (values.length < FEWEST_ROWS) return undefined;
  if (values.every((value, row) => Number.isInteger(value) && !(value <= values[row - 1])))
    return 'it rises from row to row, as the numbers of sites do';
  const areYears = values.every((value) => Number.isInteger(value) && value >= 1900 && value <= 2100);
  return areYears && 2 * new Set(values).size <= values.length ? 'its values look like years' : undefined;
}

/** For each site, the sum of the columns and the number of them that are above 0. */
function rowTotals(columns: readonly Float64Array[], rows: number): [Float64Array, Float64Array] {
  const [sums, counts] = [new Float64Array(rows), new Float64Array(rows)];
  for (const values of columns) {
    for (let row = 0; row < rows; row++) {
      sums[row] += values[row] || 0;
      counts[row] += values[row] > 0 ? 1 : 0;
    }
  }
  return [sums, counts];
}

/** The columns that hold the sum of the others, or the number of them that are present. */
function findTotals(table: Table, names: readonly string[]): Map<string, string> {
  const found = new Map<string, string>();
  const parts = new Set(names.filter((name) => !isTotalHeader(name) && !describesSites(name)));
  const columns = [...parts].map((name) => table.sharedNumbers(name));
  const [sums, counts] = rowTotals(columns, table.rowCount);
  for (const name of names) {
    const values = table.sharedNumbers(name);
    const own = Number(parts.has(name));
    const isSum = values.every((value, row) => isNear(sums[row] - own * value, value));
    const isCount = values.every((value, row) => counts[row] - own * Number(value > 0) === value);
    if (!(isSum || isCount) || parts.size - own < 2) continue;
    // Rare species agree with such sums by chance, and tiny values within the rounding.
    const isVaried = table.rowCount >= FEWEST_ROWS && new Set(values.map((v) => Math.round(10 * v))).size > 2;
    if (own && !isVaried) continue;
    found.set(name, isSum ? 'the sums of the other columns' : 'the number of species at each site');
  }
  return found;
}

function refuseText(table: Table, name: string): void {
  const kind = table.kind(name);
  if (kind === 'date') {
    throw new InputError(`${table.source}: the column ${quote(name)} holds dates. ${howToDrop(name)}`);
  }
  try {
    table.sharedNumbers(name);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (table.labels(name).some((label) => label === 'r' || label === '+'))
      throw new InputError(`${error.message} Braun-Blanquet codes need the family "ordinal".`);
    throw kind === 'text' ? new InputError(`${error.message} ${howToDrop(name)}`) : error;
  }
}

/** A table that has every species is one of values by species, or the one that Y was cut from. */
function sharedWithOthers(names: readonly string[], others: readonly Table[]): Set<string> {
  return new Set(
    others.flatMap((other) => {
      const keys = new Set(other.hasColumnNames ? other.headers.map(nameKey) : []);
      const shared = names.filter((name) => keys.has(nameKey(name)));
      return shared.length < names.length ? shared : [];
    }),
  );
}

/** Y with only its species. `others` are the other tables of the sites. */
export function speciesColumns(
  Y: Table,
  entries: string | readonly string[] | undefined,
  others: readonly Table[],
  findings: Findings,
  mayHoldClasses = false,
): Table {
  const picked = entries === undefined ? undefined : pickColumns(Y, entries, 'species');
  const names = picked?.names ?? Y.columnNames;
  const kept = new Set(names);
  const rest = Y.columnNames.filter((name) => !kept.has(name));
  if (rest.length > 0)
    findings.match(`${Y.source}: ${counted(rest.length, 'column')} left out of Y (${listNames(rest)}).`);
  const numeric = names.filter((name) => !mayHoldClasses || Y.kind(name) === 'number');
  for (const name of numeric) refuseText(Y, name);
  const totals = findTotals(Y, numeric);
  const shared = sharedWithOthers(Y.hasColumnNames ? names : [], others);
  const leaveOut = (name: string, reason: string): void => {
    kept.delete(name);
    findings.note(`${Y.source}: the column ${quote(name)} ${reason}, and was left out.`);
  };
  for (const name of numeric) {
    const values = Y.sharedNumbers(name);
    const [total, pattern] = [totals.get(name), patternIn(values)];
    const isHeaded = describesSites(name) || isTotalHeader(name);
    if (picked?.named.has(name)) continue;
    if (isHeaded && values.every(Number.isNaN)) leaveOut(name, 'is empty');
    else if (isHeaded && total) leaveOut(name, `holds ${total}`);
    else if (total) findings.warn(doubt(name, `it holds ${total}`));
    else if (shared.has(name)) findings.warn(doubtOfCovariate(name));
    else if (pattern) findings.warn(doubt(name, pattern));
    else if (isHeaded) findings.warn(doubt(name, 'its name suggests that it describes the sites'));
  }
  return picked || kept.size < names.length ? Y.selectColumns([...kept]) : Y;
}
