// Predictions from file to file, a block of sites at a time, in memory that does not grow with the sites.
import { InputError } from '../errors';
import type { Fit } from '../fit/fit';
import { newSites } from '../model/new-sites';
import { type Checked, choice, either, named, number, options as optionsRule, text } from '../model/rules';
import { checkWritable, isSameFile, writeAtomically } from '../output/files';
import type { ResultTable, TableFormat } from '../output/result-table';
import { readTableBlocks, type Table } from '../table';
import { CompanionFile, type Need } from './companion-file';
import { positiveCount } from './options';
import { Posterior } from './posterior';
import {
  FORM_RULES,
  LEVEL_TABLES,
  type PredictionForm,
  predictionTable,
  ruleForEach,
  SITE_TABLES,
  wantedBy,
} from './predict';
import { predictSites } from './predict-sites';

/** The tables of `predict`, as paths. */
export interface SiteFiles {
  readonly XData?: string;
  readonly studyDesign?: string;
  readonly XRRRData?: string;
  readonly ziX?: string;
  readonly shpX?: string;
  readonly Loff?: string;
  /** These three are keyed by level. */
  readonly coordinates?: Readonly<Record<string, string>>;
  readonly distances?: Readonly<Record<string, string>>;
  readonly xData?: Readonly<Record<string, string>>;
  /** One number, or a column of `XData`. */
  readonly Ntrials?: number | string;
}

export interface PredictBlocksOptions extends SiteFiles, Omit<PredictionForm, 'onProgress'> {
  /** Sites per block. It changes the memory used, and never a result. */
  readonly blockRows?: number;
  /** Called with the number of sites done. */
  readonly onProgress?: (sites: number) => void;
}

export interface PredictFileOptions extends PredictBlocksOptions {
  /** The file to write. If the prediction fails, a file that was there stays whole. */
  readonly out: string;
  /** Default `csv`. */
  readonly format?: 'csv' | 'json' | 'text';
}

const MOST_BLOCK_ROWS = 4096;
const VALUES_PER_BLOCK = 1 << 18;
const CHARACTERS_PER_PIECE = 1 << 16;

const path = text('the path of a file');
const BLOCK_RULES = {
  ...FORM_RULES,
  ...ruleForEach(SITE_TABLES, path),
  ...ruleForEach(LEVEL_TABLES, named(path, 'an object of paths keyed by level')),
  Ntrials: either(number({ whole: true, min: 0 }), text('the name of a column')),
  blockRows: positiveCount,
};
const blocksRule = optionsRule(BLOCK_RULES);
const fileRule = optionsRule({ ...BLOCK_RULES, out: path, format: choice('csv', 'json', 'text') }, ['out']);

interface Source {
  readonly argument: string;
  readonly level?: string;
  readonly path: string;
}

function sourcesOf(given: Omit<Checked<typeof blocksRule>, 'onProgress'>): Source[] {
  return [
    ...SITE_TABLES.flatMap((argument) =>
      given[argument] === undefined ? [] : [{ argument, path: given[argument] }],
    ),
    ...LEVEL_TABLES.flatMap((argument) =>
      [...(given[argument] ?? [])].map(([level, file]) => ({ argument, level, path: file })),
    ),
  ];
}

/** A first column of whole numbers may name the sites, which shows only if another file has it too. */
function needOfSites(block: Table): Need {
  const key = block.rowNames || !block.hasColumnNames ? undefined : block.columnNames.at(0);
  return { count: block.rowCount, key, names: key === undefined ? block.rowNames : block.labels(key) };
}

/** The tables of one block. Those of the sites come first, since they say which units the others must hold. */
async function tablesOf(block: Table, sources: readonly Source[], files: readonly CompanionFile[]) {
  const need = needOfSites(block);
  const bySite = new Map<string, Table>();
  const byLevel = new Map<string, Map<string, Table>>();
  for (const [index, { argument, level }] of sources.entries()) {
    const file = index > 0 ? files[index - 1] : undefined;
    if (level === undefined) {
      bySite.set(argument, file ? await file.rowsOfSites(need) : block);
      continue;
    }
    const holder = [bySite.get('studyDesign'), bySite.get('XData')].find((table) => table?.has(level));
    const ofUnits = holder ? { ...need, names: holder.labels(level), key: level } : need;
    const tables = byLevel.get(argument) ?? new Map<string, Table>();
    byLevel.set(argument, tables.set(level, file ? await file.rowsOfUnits(ofUnits) : block));
  }
  return Object.fromEntries<unknown>([...bySite, ...byLevel]);
}

/** @internal */
export async function* predictBlocks(fit: Fit, options: PredictBlocksOptions): AsyncGenerator<ResultTable> {
  const { onProgress, Ntrials, ...given } = blocksRule.check(options, '');
  const sources = sourcesOf(given);
  if (sources.length === 0)
    throw new InputError('There are no new sites. Give XData, the path of their covariates.');
  const { definition } = fit;
  const posterior = new Posterior(fit, given);
  const perSite = definition.species.length * (given.draws ? posterior.draws : given.interval ? 3 : 1);
  const blockRows = given.blockRows ?? Math.min(MOST_BLOCK_ROWS, Math.ceil(VALUES_PER_BLOCK / perSite));
  const files = sources.slice(1).map((source) => new CompanionFile(source.path, blockRows, given.signal));
  try {
    let firstRow = 0;
    for await (const block of readTableBlocks(sources[0].path, { blockRows, signal: given.signal })) {
      const tables = await tablesOf(block, sources, files);
      const trials = typeof Ntrials === 'string' ? block.numbers(Ntrials) : Ntrials;
      const sites = newSites(definition, { ...tables, Ntrials: trials }, firstRow);
      const predicted = await predictSites(posterior, sites, { ...wantedBy(given), firstRow }, given);
      yield predictionTable(sites.sites, definition.species, predicted);
      firstRow += block.rowCount;
      onProgress?.(firstRow);
    }
    for (const file of files) await file.refuseSpareRows();
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

function* linesOf(table: ResultTable, format: TableFormat, isFirst: boolean): Generator<string> {
  if (format === 'json') {
    for (const [row, record] of table.toJSON().entries()) {
      yield `${isFirst && row === 0 ? '' : ','}\n  ${JSON.stringify(record)}`;
    }
    return;
  }
  const lines = table.lines(format);
  // Each block of text has widths of its own, so it keeps its heading.
  if (format === 'csv' && !isFirst) lines.next();
  yield* lines;
}

/** @internal The blocks as one table. */
export async function* textOfBlocks(
  blocks: AsyncIterable<ResultTable> | Iterable<ResultTable>,
  format: TableFormat,
): AsyncGenerator<string> {
  let piece = format === 'json' ? '[' : '';
  let isFirst = true;
  for await (const table of blocks) {
    for (const line of linesOf(table, format, isFirst)) {
      piece += line;
      if (piece.length < CHARACTERS_PER_PIECE) continue;
      yield piece;
      piece = '';
    }
    isFirst = false;
  }
  yield format === 'json' ? `${piece}\n]\n` : piece;
}

/** @internal */
export async function checkOutput(out: string, inputs: readonly string[]): Promise<void> {
  await checkWritable(out);
  for (const input of inputs) {
    if (await isSameFile(input, out)) {
      throw new InputError(
        `The prediction would replace ${input}, which it reads. Write it to another file.`,
      );
    }
  }
}

/** Writes the table that `predict` would give, without ever holding all the sites. */
export async function predictFile(fit: Fit, options: PredictFileOptions): Promise<void> {
  const inputs = sourcesOf(fileRule.check(options, '')).map((source) => source.path);
  const { out, format, ...rest } = options;
  await checkOutput(out, inputs);
  await writeAtomically(out, textOfBlocks(predictBlocks(fit, rest), format ?? 'csv'), rest.signal);
}
