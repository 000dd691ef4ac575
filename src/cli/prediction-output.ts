// The blocks of a prediction: for some species only, and on a terminal.
import type { ResultTable } from '../output/result-table';
import { count, counted } from '../output/text';
import type { Arguments } from './command';
import { printTable } from './output';
import { rowsOfSpecies } from './selection';

type Blocks = AsyncIterable<ResultTable>;

const hasSpeciesAsRows = (given: Arguments) => given.has('interval') && !given.has('draws');

export async function* ofSpecies(
  blocks: Blocks,
  all: readonly string[],
  wanted: readonly string[] | undefined,
  given: Arguments,
): Blocks {
  for await (const table of blocks) {
    const first = table.columns.length - all.length;
    const isKept = (column: number) => column < first || wanted?.includes(all[column - first]);
    yield !wanted || hasSpeciesAsRows(given)
      ? rowsOfSpecies(table, wanted)
      : table.pickColumns([...table.columns.keys()].filter(isKept));
  }
}

/** The other blocks are still worked out, since they may bring warnings. */
export async function printFirstBlock(blocks: Blocks, species: number, given: Arguments): Promise<void> {
  let first: ResultTable | undefined;
  let rows = 0;
  for await (const table of blocks) {
    first ??= table;
    rows += table.rowCount;
  }
  const sites = given.has('draws')
    ? ''
    : ` at ${counted(hasSpeciesAsRows(given) ? rows / species : rows, 'site')}`;
  const summary = `Predictions for ${count(species)} species${sites}. --species picks some, and --out writes a file.`;
  if (first) await printTable(first.withNotes(first.notes, [summary]), 'text', rows);
}
