// Predictions from file to file, a block of sites at a time, in memory that does not grow with the sites.
import type { FittedModel } from '../fit/fitted-model';
import { SiteReader } from '../model/new-sites/reader';
import { choice, options as optionsRule, text } from '../options/rules';
import { checkWritable, isSameFile, writeAtomically } from '../output/files';
import type { ResultTable, TableFormat } from '../output/result-table';
import { InputError } from '../support/errors';
import { inTurns } from '../work/turns';
import { BlockPredictor, FORM_RULES, type PredictionForm } from './block-predictor';
import { positiveCount } from './options';
import { predictionTable } from './predict';
import { fitFor } from './prediction-types';
import type { PredictionReport } from './results';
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

export const DRAWS_ALONE =
  'A table of draws has no room for the median or an interval. Leave out one or the other.';

const BLOCK_RULES = { ...FORM_RULES, ...FILE_RULES, blockRows: positiveCount };
const blocksRule = optionsRule(BLOCK_RULES);
const fileRule = optionsRule(
  { ...BLOCK_RULES, out: text('the path of a file'), format: choice('csv', 'json', 'text') },
  ['out'],
);

/** `onReport` is called after the last block. */
export async function* predictBlocks(
  whole: FittedModel,
  options: PredictBlocksOptions,
  onReport: (report: PredictionReport) => void,
): AsyncGenerator<ResultTable> {
  const { onProgress, ...given } = blocksRule.check(options, '');
  const fit = fitFor(whole, given.type);
  const { definition } = fit;
  const { signal } = given;
  const predictor = new BlockPredictor(fit, given);
  const reader = new SiteReader(definition);
  if (given.draws && (given.median || given.interval !== undefined)) reader.remarks.warn(DRAWS_ALONE);
  const blockRows =
    given.blockRows ?? Math.min(MOST_BLOCK_ROWS, Math.ceil(VALUES_PER_BLOCK / predictor.valuesPerSite));
  for await (const { input, firstRow } of readSiteBlocks(definition, given, blockRows, signal)) {
    const block = await inTurns(reader.block(reader.align(input, firstRow)), signal);
    const target = predictor.allocate(block.names.length);
    await predictor.predict(block, { target, first: 0 }, given);
    yield predictionTable(block.names, definition.species, target);
    onProgress?.(firstRow + block.names.length);
  }
  reader.finish();
  onReport(predictor.report(reader.remarks));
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

/** The blocks as one table. */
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

/** Writes the table that `predict` would give, without ever holding all the sites, and reports as it would. */
export async function predictFile(fit: FittedModel, options: PredictFileOptions): Promise<PredictionReport> {
  const inputs = sourcesOf(fileRule.check(options, '')).map((source) => source.path);
  const { out, format, ...rest } = options;
  await checkOutput(out, inputs);
  const reports: PredictionReport[] = [];
  const blocks = predictBlocks(fit, rest, (report) => reports.push(report));
  await writeAtomically(out, textOfBlocks(blocks, format ?? 'csv'), rest.signal);
  return reports[0];
}
