// A file that goes with a stream of sites. It is read in step with them for as long as its rows come in their
// order, and otherwise whole, to be matched by name.
import { InputError } from '../errors';
import { readTable, readTableBlocks, type Table } from '../table';
import { matchNames } from '../text';

/** What a block of sites asks of a file. */
export interface Need {
  readonly count: number;
  /** The names of the sites, or of their units, if they have any. */
  readonly names?: readonly (string | null)[];
  /** The column that holds such names in a table whose rows have none. */
  readonly key?: string;
}

function namesIn(table: Table, { key }: Need): readonly (string | null)[] | undefined {
  return table.rowNames ?? (key !== undefined && table.has(key) ? table.labels(key) : undefined);
}

export class CompanionFile {
  readonly #path: string;
  readonly #blocks: AsyncGenerator<Table, void>;
  #whole: Table | undefined;
  #rows: Map<string | null, number> | undefined;
  #isByPosition = false;

  constructor(path: string, blockRows: number, signal?: AbortSignal) {
    this.#path = path;
    this.#blocks = readTableBlocks(path, { blockRows, signal });
  }

  /** A row for each site of the block. */
  async rowsOfSites(need: Need): Promise<Table> {
    const table = await this.rowsOfUnits(need);
    if (table !== this.#whole) return table;
    const available = namesIn(table, need);
    if (!need.names || !available) throw this.#otherLength();
    const rows = (this.#rows ??= new Map(available.map((name, row) => [name, row])));
    const wanted = need.names.map((name) => rows.get(name) ?? -1);
    if (!wanted.includes(-1)) return table.selectRows(wanted);
    const places = { what: 'site', wantedIn: 'the sites to predict', availableIn: this.#path };
    return table.selectRows(matchNames(need.names.map(String), available.map(String), places).indices);
  }

  /** A table that holds at least the block's units. */
  async rowsOfUnits(need: Need): Promise<Table> {
    if (this.#whole) return this.#whole;
    const { value: block } = await this.#blocks.next();
    if (block?.rowCount === need.count) {
      const own = namesIn(block, need);
      this.#isByPosition = !own || !need.names;
      if (this.#isByPosition || own?.every((name, row) => name === need.names?.[row])) return block;
    }
    if (this.#isByPosition) throw this.#otherLength();
    await this.close();
    return (this.#whole = await readTable(this.#path));
  }

  /** Call it after the last block. */
  async refuseSpareRows(): Promise<void> {
    if (this.#isByPosition && !(await this.#blocks.next()).done) throw this.#otherLength();
  }

  async close(): Promise<void> {
    await this.#blocks.return();
  }

  #otherLength(): InputError {
    return new InputError(
      `${this.#path} does not have one row for each site to predict. Give the rows in the same order, ` +
        'or name them in both files so that they can be matched.',
    );
  }
}
