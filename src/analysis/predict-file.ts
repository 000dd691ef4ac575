// Predictions from file to file, a block of sites at a time, in memory that does not grow with the sites.
import { InputError } from '../errors';
import type { Fit } from '../fit/fit';
import { newSites } from '../model/new-sites';
import { choice, options as optionsRule, text } from '../model/rules';
import { checkWritable, isSameFile, writeAtomically } from '../output/files';
import type { ResultTable, TableFormat } from '../output/result-table';
import { positiveCount } from './options';
import { Posterior } from './posterior';
import { FORM_RULES, type PredictionForm, predictionTable, wantedBy } from './predict';
import { predictSites } from './predict-sites';
import { FILE_RULES, readSiteBlocks, type SiteFiles, sourcesOf } from './site-files';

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

const BLOCK_RULES = { ...FORM_RULES, ...FILE_RULES, blockRows: positiveCount };
const blocksRule = optionsRule(BLOCK_RULES);
const fileRule = optionsRule(
  { ...BLOCK_RULES, out: text('the path of a file'), format: choice('csv', 'json', 'text') },
  ['out'],
);

/** @internal */
export async function* predictBlocks(fit: Fit, options: PredictBlocksOptions): AsyncGenerator<ResultTable> {
  const { onProgress, ...given } = blocksRule.check(options, '');
  const { definition } = fit;
  const posterior = new Posterior(fit, given);
  const perSite = definition.species.length * (given.draws ? posterior.draws : given.interval ? 3 : 1);
  const blockRows = given.blockRows ?? Math.min(MOST_BLOCK_ROWS, Math.ceil(VALUES_PER_BLOCK / perSite));
  for await (const { input, firstRow } of readSiteBlocks(definition, given, blockRows, given.signal)) {
    const sites = newSites(definition, input, firstRow);
    const predicted = await predictSites(posterior, sites, { ...wantedBy(given), firstRow }, given);
    yield predictionTable(sites.sites, definition.species, predicted);
    onProgress?.(firstRow + sites.sites.length);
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
