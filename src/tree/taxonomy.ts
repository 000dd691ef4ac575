// Makes a tree of a table of ranks, with one unit of length for each rank.
import { InputError } from '../support/errors';
import type { Table } from '../table';
import { listNames, nameKey, quote } from '../text';
import { formatCount, LIMITS } from '../work/limits';
import { type Pausable, repeat } from '../work/turns';
import { Tree } from './tree';

interface Rank {
  readonly name: string;
  readonly labels: readonly (string | null)[];
  readonly taxa: number;
}

const USUAL_RANKS = (
  'domain kingdom phylum division subphylum class subclass superorder order suborder infraorder ' +
  'superfamily family subfamily tribe genus subgenus'
).split(' ');

function* toRank(table: Table, name: string): Pausable<Rank> {
  if (table.kind(name) === 'number' && table.numbers(name).some((value) => value % 1 > 0)) {
    throw new InputError(
      `${table.source}: the column ${quote(name)} holds measurements, but a taxonomy has only ranks, such as family and genus.`,
    );
  }
  const labels = table.categories(name);
  const taxa = new Set<string | null>([null]);
  yield* repeat(labels.length, 64, (row) => taxa.add(labels[row]));
  return { name, labels, taxa: taxa.size - 1 };
}

/** From the broadest down. The names of ranks are the surer guide, since gaps lower a rank's count. */
function orderRanks(ranks: Rank[]): Rank[] {
  const usual = ({ name }: Rank): number => USUAL_RANKS.indexOf(nameKey(name));
  const areUsual = ranks.every((rank) => usual(rank) >= 0);
  return ranks
    .filter(({ taxa }) => taxa > 0)
    .sort((a, b) => (areUsual ? usual(a) - usual(b) : a.taxa - b.taxa));
}

function* splitOffSpecies(table: Table): Pausable<[readonly string[], Rank[]]> {
  const columns: Rank[] = [];
  for (const name of table.columnNames) columns.push(yield* toRank(table, name));
  const distinct = columns.filter(({ taxa }) => taxa === table.rowCount);
  const { nameColumn } = table.toData();
  // Where every species has a genus of its own, a first column of genera was taken for row names.
  const isRank = nameColumn !== undefined && USUAL_RANKS.includes(nameKey(nameColumn.name));
  if (isRank) columns.unshift(yield* toRank(table, nameColumn.name));
  const named = isRank || nameColumn?.kind === 'number' ? undefined : table.rowNames;
  if (named) return [named, columns];
  const species = distinct.find(({ name }) => /^(?:species|taxon)/i.test(name)) ?? distinct.at(-1);
  if (species) return [species.labels.map(String), columns.filter((column) => column !== species)];
  if (table.rowNames) return [table.rowNames, columns];
  throw new InputError(
    `${table.source} needs a column that names each species once, to serve as a taxonomy.`,
  );
}

export function* taxonomyToTree(table: Table, earlier: readonly string[] = []): Pausable<Tree> {
  const { source } = table;
  const [tipNames, columns] = yield* splitOffSpecies(table);
  const ranks = orderRanks(columns);
  if (ranks.length === 0)
    throw new InputError(`${source} needs at least one rank, such as genus, to serve as a taxonomy.`);
  if (tipNames.length * (ranks.length + 1) >= LIMITS.treeNodes) {
    throw new InputError(
      `${source} could give more than the limit of ${formatCount(LIMITS.treeNodes)} nodes.`,
    );
  }
  const notes = [
    ...table.notes,
    `${source} was read as a taxonomy with the ranks ${listNames(
      ranks.map(({ name }) => name),
      20,
    )}.`,
  ];
  const warnings = [...earlier, ...table.warnings];
  const parents = [-1];
  // The node that each species has reached so far.
  const reached = new Int32Array(tipNames.length);
  for (const [depth, { name, labels }] of ranks.entries()) {
    const nodes = new Map<string, number>();
    const homes = new Map<string, number>();
    const split = new Set<string>();
    yield* repeat(labels.length, 256, (row) => {
      const label = labels[row];
      // Species of unknown rank are related only as far as a lower rank shows.
      let known = depth;
      while (known < ranks.length && ranks[known].labels[row] === null) known++;
      const key = `${reached[row]} ${known} ${ranks.at(known)?.labels[row] ?? row}`;
      if (label !== null && (homes.get(label) ?? reached[row]) !== reached[row]) split.add(label);
      if (label !== null) homes.set(label, reached[row]);
      reached[row] = nodes.get(key) ?? parents.push(reached[row]) - 1;
      nodes.set(key, reached[row]);
    });
    if (split.size === 0) continue;
    warnings.push(
      `${source}: ${listNames([...split])} in ${quote(name)} sits under several higher taxa, and was split.`,
    );
  }
  const tips = reached.map((parent) => parents.push(parent) - 1);
  const lengths = new Float64Array(parents.length).fill(1, 1);
  return Tree.fromData(
    { parents: new Int32Array(parents), lengths, tips, tipNames },
    source,
    notes,
    warnings,
  );
}
