// The model of a command: a model file, or the options of community() as flags.
import { readLayers } from '../api/layers';
import { VISITED_FAMILIES } from '../families';
import { LOOK_OF_TEXT, lookOf } from '../families/suggestion';
import { defineCommunity } from '../model/community';
import type { ModelDefinition } from '../model/definition';
import { withModelFile } from '../model/file';
import { KINDS } from '../model/file/kinds';
import { InputError } from '../support/errors';
import { pickColumns, readTable, type Table } from '../table';
import { readTree } from '../tree';
import { assignments, numberOrText } from './analysis-options';
import type { Arguments, Options } from './command';
import { RASTER_OPTIONS, rasterOptionsOf } from './raster-options';
import { DATE_OPTION, readOptionsOf, TRIALS_OPTION, trialsOf } from './table-options';

export const MODEL_POSITIONALS = ['[MODEL.json]'];

export const MODEL_OPTIONS: Options = {
  y: {
    value: 'Y.csv',
    help: 'In place of a model file: the responses, a row per site and a column per species',
  },
  data: { value: 'SITES.csv', repeats: true, help: "The formula's columns (default: the rest of --y)" },
  ...DATE_OPTION,
  ...RASTER_OPTIONS,
  formula: { value: 'FORMULA', help: "Such as '~ depth + (1 | reef) + gp(x, y)'" },
  family: { value: 'FAMILY', help: 'probit, poisson, neg_binomial, normal and others' },
  species: {
    value: 'NAME',
    repeats: true,
    help: "The species among the columns of --y: a name, FIRST:LAST or 'sp*'",
  },
  ...TRIALS_OPTION,
  percent: { help: 'Cover is in per cent' },
  classes: { value: 'A,B,C', help: 'The classes of the ordinal family, lowest first' },
  visits: { value: 'VISITS.csv', help: 'For occupancy: a row per visit, as --y then has (default: --y)' },
  'visit-site': {
    value: 'COLUMN',
    help: "The column of --visits that names each visit's site (default: site)",
  },
  detection: { value: 'FORMULA', help: "For occupancy: such as '~ day + observer' (default: ~ 1)" },
  traits: { value: 'TRAITS.csv', help: 'A row per species' },
  'trait-formula': { value: 'FORMULA', help: 'Over the columns of --traits (default: all)' },
  tree: { value: 'TREE', help: 'A Newick or NEXUS tree, or a taxonomy table' },
  nf: {
    value: 'N',
    repeats: true,
    help: 'The number of factors, or LEVEL=N (default: chosen from the data)',
  },
  'no-residual': { help: 'Leave out the level of the residual associations' },
  'drop-incomplete': { help: 'Leave out the sites that lack a value of the formula' },
};

function factorsOf(given: Arguments): number | Record<string, number> | undefined {
  const words = given.list('nf');
  if (words.length === 0 || (words.length === 1 && !words[0].includes('='))) return given.number('nf');
  return assignments(given, 'nf', (word) => {
    const value = numberOrText(word);
    if (typeof value === 'number') return value;
    throw new InputError(`--nf takes a number after the =, but it is "${word}".`);
  });
}

async function detectionOf(given: Arguments, Y: Table) {
  const [visits, site, formula] = ['visits', 'visit-site', 'detection'].map((flag) => given.text(flag));
  const isWanted = VISITED_FAMILIES.includes(given.required('family'));
  if (!isWanted && (visits ?? site ?? formula) === undefined) return undefined;
  return {
    data: visits === undefined ? Y : await readTable(visits, readOptionsOf(given)),
    site: site ?? 'site',
    formula,
  };
}

async function modelOfFlags(given: Arguments): Promise<ModelDefinition> {
  const [traits, tree] = ['traits', 'tree'].map((flag) => given.text(flag));
  const tables = [];
  for (const path of [given.required('y'), ...given.list('data')])
    tables.push(await readTable(path, readOptionsOf(given)));
  const { rasters, xy } = rasterOptionsOf(given);
  // The coordinates are in the first table of --data, or else in --y.
  const placed = Math.min(1, tables.length - 1);
  if (rasters) tables[placed] = await readLayers(rasters, tables[placed], { xy });
  const [Y, ...data] = tables;
  return defineCommunity({
    Y,
    species: given.listIfAny('species'),
    data: data.length > 0 ? data : undefined,
    formula: given.required('formula'),
    family: given.required('family'),
    Ntrials: await trialsOf(given),
    percent: given.has('percent'),
    classes: given.words('classes'),
    detection: await detectionOf(given, Y),
    traits: traits === undefined ? undefined : await readTable(traits),
    traitFormula: given.text('trait-formula'),
    tree: tree === undefined ? undefined : await readTree(tree),
    nf: factorsOf(given),
    residual: !given.has('no-residual'),
    dropIncomplete: given.has('drop-incomplete'),
  });
}

/** For a command line that has --y and no --family. */
async function refuseWithoutFamily(given: Arguments): Promise<never> {
  const Y = await readTable(given.required('y'));
  const names = given.has('species') ? pickColumns(Y, given.list('species'), 'species').names : Y.columnNames;
  const numeric = names.filter((name) => ['number', 'logical'].includes(Y.kind(name)));
  const hasClasses = names.some((name) => Y.kind(name) === 'mixed') || 2 * numeric.length < names.length;
  const look = hasClasses ? LOOK_OF_TEXT : lookOf(Y.selectColumns(numeric).toMatrix().values);
  throw new InputError(`--family is missing.${look ? ` Y holds ${look}.` : ''}`);
}

/**
 * Checks the command line at once, and gives a function that reads the model. `ownFlags` are those that the command
 * also takes, in a sense of its own, beside a model file.
 */
export function modelSourceOf(
  given: Arguments,
  ownFlags: readonly string[] = [],
): () => Promise<ModelDefinition> {
  const path = given.positionals.at(0);
  const flag = Object.keys(MODEL_OPTIONS).find((name) => given.has(name) && !ownFlags.includes(name));
  if (path !== undefined) {
    // The process has nothing else to do, so a worker thread would only cost a copy of the tables.
    if (flag === undefined) return () => withModelFile(path, (kind, options) => KINDS[kind].build(options));
    throw new InputError(
      `Both the model file "${path}" and --${flag} are given. Give the model in a file or in flags, ` +
        'and put quotes round a formula or a family that holds spaces.',
    );
  }
  const absent = ['y', 'formula', 'family'].find((name) => !given.has(name));
  if (absent === undefined) return () => modelOfFlags(given);
  if (absent !== 'y' && !given.has('family')) return () => refuseWithoutFamily(given);
  throw new InputError(
    `${flag === undefined ? 'MODEL.json' : `--${absent}`} is missing. Give a model file, or --y, --formula and --family.`,
  );
}
