// A file that goes with a stream of sites. It is read in step with them for as long as its rows come in their
// order, and otherwise whole, to be matched by name.
import { type BlockOptions, readBlocksWithUnits, readWithUnits } from '../model/inputs/repeated-units';
import { InputError } from '../support/errors';
import type { ReadTableOptions, Table } from '../table';
import { matchNames } from '../text';

type Names = readonly (string | null)[];

/** What a block of sites asks of a file. */
export interface Need {
  readonly firstRow: number;
  readonly count: number;
  /** The names of the sites, or of their units, if they have any. */
  readonly names?: Names;
  /** The names are a first column of numbers, which is a covariate unless the file holds them too. */
  readonly areGuessed?: boolean;
  /** Whether a first column of numbers with this heading can hold the file's names. */
  readonly isKey: (column: string) => boolean;
}

/** The first column, if its values are distinct whole numbers. */
export function numberedBy(table: Table): string | undefined {
  const first = table.hasColumnNames ? table.columnNames.at(0) : undefined;
  if (first === undefined || table.kind(first) !== 'number') return undefined;
  const values = table.numbers(first);
  return values.every(Number.isInteger) && new Set(values).size === values.length ? first : undefined;
}

function namesIn(table: Table, { isKey }: Need): Names | undefined {
  if (table.rowNames) return table.rowNames;
  const key = numberedBy(table);
  return key !== undefined && isKey(key) ? table.labels(key) : undefined;
}

export class CompanionFile {
  readonly #path: string;
  readonly #headings: readonly string[];
  readonly #options: ReadTableOptions;
  readonly #blocks: AsyncGenerator<Table, void>;
  #whole: Table | undefined;
  #rows: Map<string | null, number> | undefined;
  #isByPosition = false;

  /** `headings` are the columns that name units. */
  constructor(path: string, headings: readonly string[], { blockRows, ...options }: BlockOptions) {
    this.#options = options;
    this.#path = path;
    this.#headings = headings;
    this.#blocks = readBlocksWithUnits(path, { blockRows, ...options }, headings);
  }

  /** A row for each site of the block. */
  async rowsOfSites(need: Need): Promise<Table> {
    const table = await this.rowsOfUnits(need);
    if (table !== this.#whole) return table;
    const { firstRow, count, names = [] } = need;
    const rows = (this.#rows ??= new Map(namesIn(table, need)?.map((name, row) => [name, row])));
    const wanted = names.map((name) => rows.get(name) ?? -1);
    const isFound = wanted.length > 0 && !wanted.includes(-1);
    if (firstRow === 0)
      this.#isByPosition = !isFound && (!need.names || need.areGuessed === true || rows.size === 0);
    if (this.#isByPosition) {
      if (firstRow + count > table.rowCount) throw this.#otherLength();
      return table.selectRows(Array.from({ length: count }, (_, row) => firstRow + row));
    }
    if (isFound) return table.selectRows(wanted);
    const places = { what: 'site', wantedIn: 'the sites to predict', availableIn: this.#path };
    return table.selectRows(matchNames(names.map(String), Array.from(rows.keys(), String), places).indices);
  }

  /** A table that holds at least the block's units. */
  async rowsOfUnits(need: Need): Promise<Table> {
    if (this.#whole) return this.#whole;
    const { value: block } = await this.#blocks.next();
    if (block?.rowCount === need.count) {
      const own = namesIn(block, need);
      if (need.firstRow === 0) this.#isByPosition = !own || !need.names;
      if (this.#isByPosition || !need.names || own?.every((name, row) => name === need.names?.[row]))
        return block;
    }
    if (this.#isByPosition) throw this.#otherLength();
    await this.close();
    return (this.#whole = await readWithUnits(this.#path, this.#options, this.#headings));
  }

  /** Call it after the last block, with the number of sites. */
  async refuseSpareRows(sites: number): Promise<void> {
    if (!this.#isByPosition) return;
    if (this.#whole ? this.#whole.rowCount > sites : !(await this.#blocks.next()).done)
      throw this.#otherLength();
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
