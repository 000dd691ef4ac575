// The trials of binomial species, which may differ by site, by species or by both.
import {
  type Checked,
  either,
  isList,
  isRecord,
  list,
  named,
  number,
  type Rule,
  text,
} from '../../options/rules';
import { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { Table, type TableInput } from '../../table';
import { alignColumns, alignValues, type Axis } from './align';
import { table } from './rules';

/**
 * One number, a list with one for each site, an object with one for each species, or a table of sites × species. The
 * table may have a gap wherever Y has one. In a model file, text that ends in .csv, .tsv, .txt or .xlsx is its path.
 */
export type TrialsInput = number | ArrayLike<number> | Readonly<Record<string, number>> | TableInput;

const MOST_TRIALS = 1e9;
const trialCount = number({ whole: true, min: 0, max: MOST_TRIALS });

const countsBySpecies: Rule<Map<string, number>> = {
  ...named(trialCount, 'an object with one for each species'),
  fits: (value) =>
    isMap(value) ||
    (isRecord(value) && !(value instanceof Table) && typeof Object.values(value)[0] === 'number'),
};

const forms = either(
  trialCount,
  list(trialCount, 'a list with one for each site'),
  text('the name of a column'),
  countsBySpecies,
  { ...table, expected: 'a table of sites × species', fits: (value) => isList(value) || isRecord(value) },
);

/** Text is the name of a column, unless it is plainly that of a file. */
export const namesTrialsFile = (value: unknown): boolean =>
  typeof value === 'string' && /\.(?:csv|tsv|txt|xlsx)$/i.test(value);

export const trialsRule: typeof forms = {
  ...forms,
  async load(value, place, folder) {
    return namesTrialsFile(value) || isRecord(value) ? await table.load?.(value, place, folder) : value;
  },
};

export type Trials = Checked<typeof trialsRule>;

/** Reads `Spec.trials`, in either of its shapes. Without any, there is one trial. */
export function trialsReader(
  trials: Float64Array | undefined,
  sites: number,
): (site: number, species: number) => number {
  const stride = trials && trials.length > sites ? sites : 0;
  return (site, species) => trials?.[site + species * stride] ?? 1;
}

/** The trials at each site, for each species or once for all. */
export function trialColumns(trials: Float64Array, sites: number): Float64Array[] {
  return Array.from({ length: trials.length / sites }, (_, j) => trials.subarray(j * sites, (j + 1) * sites));
}

export function checkTrialCount(given: readonly number[], sites: number): void {
  if (given.length === 1 || given.length === sites) return;
  throw new InputError(
    `Ntrials has ${counted(given.length, 'entry', 'entries')} for ${counted(sites, 'site')}. Give one for all ` +
      'sites, or one for each. Trials that differ by species go in an object keyed by species, or in a table.',
  );
}

/** The trials of these sites, counted from 0. A list or table must be in the order of all `count` sites. */
export function selectTrials(
  given: Trials | undefined,
  rows: readonly number[],
  count: number,
): Trials | undefined {
  if (given instanceof Table) return given.selectRows(rows);
  if (!Array.isArray(given) || given.length === 1) return given;
  checkTrialCount(given, count);
  return rows.map((row) => given[row]);
}

export interface TrialsContext {
  readonly sites: number;
  readonly species: Axis;
  /** If absent, all species are binomial. */
  readonly specs?: readonly SpeciesSpec[];
  /** The table whose column `Ntrials` may name. */
  readonly data?: Table;
  /** Y. Where it has a gap, so may a table of trials. */
  readonly responses?: Table;
  readonly findings?: Findings;
}

function checkedColumn(source: Table, name: string, responses?: Float64Array): Float64Array {
  return source.numbers(name).map((value, row) => {
    if (Number.isInteger(value) && value >= 0 && value <= MOST_TRIALS) return value;
    const place = `Ntrials (${source.place(row, name)})`;
    if (!Number.isNaN(value)) return trialCount.check(value, place);
    if (responses && Number.isNaN(responses[row])) return 0;
    throw new InputError(
      `${place}: the value is missing. Give the number of trials, or 0 if there was none.`,
    );
  });
}

function bySpecies(given: Table | Map<string, number>, context: TrialsContext): Float64Array {
  const { sites, species, specs, responses, findings = new Findings() } = context;
  // Where they are matched by name, species that are not binomial need no entry.
  const isByName = !(given instanceof Table) || (given.hasColumnNames && species.isNamed);
  const wanted = [...species.names.keys()].filter((j) => !isByName || !specs || specs[j].usesTrials);
  const axis = { ...species, names: wanted.map((j) => species.names[j]) };
  const trials = new Float64Array(sites * species.names.length).fill(1);
  if (given instanceof Table) {
    const aligned = alignColumns(given, axis, findings);
    wanted.forEach((j, k) => {
      if (specs && !specs[j].usesTrials) return;
      const observed = responses?.sharedNumbers(responses.columnNames[j]);
      trials.set(checkedColumn(aligned, aligned.columnNames[k], observed), j * sites);
    });
  } else {
    alignValues<number>(given, axis, 'Ntrials', findings).forEach((count, k) =>
      trials.fill(count, wanted[k] * sites, (wanted[k] + 1) * sites),
    );
  }
  return trials;
}

/** `Spec.trials`. The rows of a table are already those of the sites. */
export function readTrials(given: Trials, context: TrialsContext): Float64Array {
  const { sites, species, data } = context;
  if (typeof given === 'number') return new Float64Array(sites).fill(given);
  if (typeof given === 'string') {
    if (data) return checkedColumn(data, given);
    throw new InputError(
      `Ntrials names the column "${given}", but there is no table of covariates to hold it.`,
    );
  }
  if (Array.isArray(given)) {
    checkTrialCount(given, sites);
    return Float64Array.from({ length: sites }, (_, site) => given[site % given.length]);
  }
  if (!(given instanceof Table)) return bySpecies(given, context);
  if (given.rowCount !== sites)
    throw new InputError(
      `Ntrials has ${counted(given.rowCount, 'row')} for ${counted(sites, 'site')}. Give one for each.`,
    );
  const [first, ...others] = given.columnNames;
  const servesAll = given.columnNames.length > 0 && others.length === 0 && !species.names.includes(first);
  return servesAll ? checkedColumn(given, first) : bySpecies(given, context);
}

/** One number of trials for each species, or one for all, chosen from those at the fit's sites. */
export function trialsForAnySite(
  trials: Float64Array,
  sites: number,
  species: readonly string[],
  choose: (atSites: Float64Array) => number,
): number | Map<string, number> {
  const chosen = trialColumns(trials, sites).map(choose);
  return chosen.length === 1 ? chosen[0] : new Map(species.map((name, j) => [name, chosen[j]]));
}
