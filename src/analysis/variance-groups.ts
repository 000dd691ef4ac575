// Which columns of the design count together in a variance partition.
import { columnsOf, dot, moments } from '../matrix';
import { rowsAt } from '../matrix/rows';
import type { ModelDefinition } from '../model/definition';
import type { NewSites } from '../model/new-sites/matrices';
import { InputError } from '../support/errors';
import { findName, listNames, quote, suggest } from '../text';
import { type Pausable, repeat } from '../work/turns';
import { spread } from './holdout';

export interface Group {
  readonly label: string;
  /** Among the columns of X and then those of XRRR. */
  readonly columns: readonly number[];
}

interface Term extends Group {
  readonly variables: readonly string[];
}

const CLOSE_CORRELATION = 0.9;
/** Enough to tell a correlation that close. */
const MOST_SITES = 4000;
const MOST_PAIRS = 3;

function termsOf({ covariates, reducedRank }: ModelDefinition): Term[] {
  const recipes = new Map(covariates.source?.recipe.terms.map((term) => [term.label, term]));
  const terms = covariates.terms.map((term) => ({
    ...term,
    variables: recipes.get(term.label)?.variables ?? [],
  }));
  const reduced = reducedRank?.columns.map((_, k) => covariates.columns.length + k);
  return [...terms, ...(reduced ? [{ label: 'XRRR', columns: reduced, variables: [] }] : [])];
}

/** Terms that use the same variables are one group, under those variables' names. A lone term keeps its own. */
function byVariables(terms: readonly Term[]): Group[] {
  const alike = new Map<unknown, Term[]>();
  for (const term of terms) {
    const key = term.variables.length > 0 ? JSON.stringify(term.variables.toSorted()) : term;
    alike.set(key, [...(alike.get(key) ?? []), term]);
  }
  return [...alike.values()].map((own) => ({
    label: own.length > 1 ? own[0].variables.join(':') : own[0].label,
    columns: own.flatMap(({ columns }) => columns),
  }));
}

/** What a name claims outright, as a term or column, and what it takes as a variable if no other name does. */
function meaningOf(definition: ModelDefinition, name: string, group: string) {
  const terms = termsOf(definition);
  const exact = new Map<string, readonly number[]>(
    definition.covariates.columns.map((label, k) => [label, [k]]),
  );
  for (const { label, columns } of terms) exact.set(label, columns);
  const wide = new Map(byVariables(terms).map(({ label, columns }) => [label, columns]));
  for (const { variables, columns } of terms)
    if (variables.length === 1 && !wide.has(variables[0])) wide.set(variables[0], columns);
  const labels = [...new Set([...exact.keys(), ...wide.keys()])];
  const at = findName(name, labels);
  if (at >= 0) return { claimed: exact.get(labels[at]) ?? [], implied: wide.get(labels[at]) ?? [] };
  const known =
    terms.length > 0
      ? `The terms are ${listNames(
          terms.map(({ label }) => label),
          20,
        )}.`
      : 'It has none.';
  throw new InputError(
    `groups.${group}: the model has no term ${quote(name)}.${suggest(name, labels)} ${known}`,
  );
}

export function groupsOf(
  definition: ModelDefinition,
  custom: ReadonlyMap<string, string | string[]>,
): Group[] {
  const members = [...custom].flatMap(([group, names]) =>
    [names].flat().map((name) => ({ group, name, ...meaningOf(definition, name, group) })),
  );
  const owners = new Map<number, string>();
  const assign = ({ group, name }: (typeof members)[number], columns: readonly number[]): void => {
    for (const column of columns) {
      const other = owners.get(column) ?? group;
      if (other !== group)
        throw new InputError(
          `groups: ${quote(name)} is in both ${quote(other)} and ${quote(group)}. Keep it in one.`,
        );
      owners.set(column, group);
    }
  };
  for (const member of members) assign(member, member.claimed);
  const claimed = new Set(owners.keys());
  for (const member of members) {
    const free = member.implied.filter((column) => !claimed.has(column));
    assign(member, free.length > 0 || member.claimed.length > 0 ? free : member.implied);
  }
  const groups = [...custom.keys()].map((label) => {
    const columns = [...owners.keys()].filter((column) => owners.get(column) === label);
    if (columns.length === 0) throw new InputError(`groups.${label} is empty. Name at least one term.`);
    return { label, columns };
  });
  const rest = byVariables(
    termsOf(definition)
      .map((term) => ({ ...term, columns: term.columns.filter((column) => !owners.has(column)) }))
      .filter(({ columns }) => columns.length > 0),
  );
  const clash = rest.find(({ label }) => custom.has(label));
  if (clash)
    throw new InputError(
      `groups: ${quote(clash.label)} is also a term outside that group. Rename the group.`,
    );
  return [...groups, ...rest];
}

/** Scaled in place, so that the product of two is their correlation. A constant becomes 0. */
function standardise(column: Float64Array): void {
  const { mean, sd, count } = moments(column);
  column.forEach((value, i) => (column[i] = sd > 0 ? (value - mean) / sd / Math.sqrt(count - 1) : 0));
}

/** Groups that nearly repeat each other get large effects that cancel, and their shares crowd out the rest. */
export function* overlapWarnings(groups: readonly Group[], sites: NewSites): Pausable<string[]> {
  const rows = spread(sites.sites.length, MOST_SITES);
  const columns: Float64Array[] = [];
  for (const matrix of [sites.designs[0], sites.reducedRank])
    if (matrix) columns.push(...columnsOf(yield* rowsAt(matrix, rows)));
  yield* repeat(columns.length, 16 * rows.length, (k) => standardise(columns[k]));
  const pairs: { names: string; closest: number }[] = [];
  for (const [at, first] of groups.entries()) {
    for (const second of groups.slice(at + 1)) {
      let closest = 0;
      yield* repeat(first.columns.length, second.columns.length * rows.length, (a) => {
        for (const b of second.columns)
          closest = Math.max(closest, Math.abs(dot(columns[first.columns[a]], columns[b])));
      });
      if (closest > CLOSE_CORRELATION)
        pairs.push({ names: `${quote(first.label)} and ${quote(second.label)}`, closest });
    }
  }
  if (pairs.length === 0) return [];
  const shown = pairs
    .sort((a, b) => b.closest - a.closest)
    .slice(0, MOST_PAIRS)
    .map(({ names, closest }) => `${names} (${closest.toFixed(2)})`);
  const more = pairs.length > MOST_PAIRS ? `, among ${pairs.length} such pairs` : '';
  return [
    `The variance partition may mislead, as some groups are closely correlated: ${shown.join(', ')}${more}. ` +
      'Effects that cancel each other take large shares from the other covariates. Put each such pair in one group, ' +
      'or centre the variables of an interaction.',
  ];
}
