// Finds the trees in a Newick or NEXUS file, and parses the chosen one.
import { InputError } from '../support/errors';
import { findName, listNames, quote } from '../text';
import type { Remarks } from '../text/remarks';
import { type Pausable, repeat } from '../work/turns';
import { parseNewick } from './newick';
import type { TreeOptions } from './options';
import { hasLevelTips, rootAtMidpoint, rootByOutgroup, seemsUnrooted } from './root';
import { Scanner } from './scanner';
import { Tree, type TreeData } from './tree';

interface Entry {
  readonly name: string;
  readonly position: number;
  /** Whether NEXUS gives it as a `utree`. */
  readonly isUnrooted?: boolean;
  readonly translation?: ReadonlyMap<string, string>;
}

const WORD = /[^\s[,;=]*/y;
const NAMES_PER_STEP = 512;
const NAME_WITH_SPACES = /[^[,;\r\n]*/y;

function* readTranslation(scanner: Scanner): Pausable<Map<string, string>> {
  const translation = new Map<string, string>();
  while (scanner.peek() !== ';') {
    const key = scanner.word(WORD);
    const name = scanner.word(NAME_WITH_SPACES);
    if (key === '' || name === '')
      throw scanner.fault('each entry of the translate table needs a key and a name.');
    if (translation.has(key)) throw scanner.fault(`the translate table has the key ${quote(key)} twice.`);
    if (translation.set(key, name).size % NAMES_PER_STEP === 0) yield;
    if (!scanner.accept(',') && scanner.peek() !== ';') throw scanner.fault('expected "," or ";".');
  }
  return translation;
}

/** Without a translate table, a tree may give its tips as positions in the list of taxa. */
function* readTaxa(scanner: Scanner): Pausable<Map<string, string>> {
  const taxa = new Map<string, string>();
  for (let name = scanner.word(WORD), position = 1; name !== ''; name = scanner.word(WORD), position++) {
    if (!taxa.has(String(position))) taxa.set(String(position), name);
    taxa.set(name, name);
    if (position % NAMES_PER_STEP === 0) yield;
  }
  return taxa;
}

function* listNexusTrees(scanner: Scanner): Pausable<Entry[]> {
  const entries: Entry[] = [];
  let translation: Map<string, string> | undefined;
  let block = '';
  scanner.word(WORD);
  while (scanner.peek() !== '') {
    const command = scanner.word(WORD).toLowerCase();
    if (command === 'begin') block = scanner.word(WORD).toLowerCase();
    else if (command === 'taxlabels') translation = yield* readTaxa(scanner);
    else if (block === 'trees' && command === 'translate') translation = yield* readTranslation(scanner);
    else if (block === 'trees' && (command === 'tree' || command === 'utree')) {
      scanner.accept('*');
      const name = scanner.word(/[^[;=]*/y);
      if (!scanner.accept('=')) throw scanner.fault('expected "=" and then a tree.');
      entries.push({ name, position: scanner.position, translation, isUnrooted: command === 'utree' });
    }
    yield* scanner.skipCommand();
  }
  return entries;
}

function* listNewickTrees(scanner: Scanner): Pausable<Entry[]> {
  const entries: Entry[] = [];
  // An entry starts before its comments, which may say whether it has a root.
  for (let position = 0; scanner.peek() !== ''; position = scanner.position) {
    if (entries.length > 0 && scanner.peek() !== '(')
      throw scanner.fault('there is more text after the tree\'s ";".');
    entries.push({ name: String(entries.length + 1), position });
    yield* scanner.skipCommand();
  }
  return entries;
}

function chooseEntry(
  entries: readonly Entry[],
  choice: TreeOptions['tree'],
  source: string,
  { warnings }: Remarks,
): Entry {
  if (entries.length === 0) throw new InputError(`${source} holds no tree.`);
  const names = entries.map(({ name }) => name);
  const position = typeof choice === 'string' ? findName(choice, names, source) + 1 : (choice ?? 1);
  const entry = position === 0 ? undefined : entries.at(position > 0 ? position - 1 : position);
  if (!entry)
    throw new InputError(`${source} has no tree ${quote(String(choice))}. It has ${listNames(names)}.`);
  if (choice === undefined && entries.length > 1) {
    warnings.push(
      `${source} has ${entries.length} trees, and the first was read. In a posterior sample, that is the chain's ` +
        'random start. Give a summary tree, or choose one with the option "tree": a name, a position, or -1 for the last.',
    );
  }
  return entry;
}

function* rooted(
  tree: TreeData,
  { root, outgroup }: TreeOptions,
  source: string,
  { notes }: Remarks,
): Pausable<TreeData> {
  if (outgroup !== undefined) {
    notes.push(`${source} was rooted halfway along the branch to ${listNames([outgroup].flat())}.`);
    return { ...tree, ...(yield* rootByOutgroup(tree, [outgroup].flat(), source)) };
  }
  if (root !== 'midpoint' || tree.tips.length < 2) return tree;
  notes.push(`${source} was rooted at its midpoint.`);
  return { ...tree, ...(yield* rootAtMidpoint(tree)) };
}

export function* parseTreeText(
  text: string,
  source: string,
  remarks: Remarks,
  options: TreeOptions = {},
): Pausable<Tree> {
  yield;
  const listing = new Scanner(text, source);
  const entries = yield* /^\s*#nexus/i.test(text) ? listNexusTrees(listing) : listNewickTrees(listing);
  const { position, translation, isUnrooted } = chooseEntry(entries, options.tree, source, remarks);
  const scanner = new Scanner(text, source, position);
  const mark = /\[&([RU])\]/i.exec(scanner.comments())?.[1].toUpperCase() ?? (isUnrooted ? 'U' : undefined);
  const { hasLengths, ...data } = yield* parseNewick(scanner, remarks);
  const tipNames: string[] = [];
  yield* repeat(data.tips.length, 64, (tip) =>
    tipNames.push(translation?.get(data.tipNames[tip]) ?? data.tipNames[tip]),
  );
  const isOpen = options.root === undefined && options.outgroup === undefined && mark !== 'R';
  // Tips that are level show where the root is, whatever the mark says.
  if (
    isOpen &&
    (mark === 'U' || (hasLengths && seemsUnrooted(data))) &&
    !(hasLengths && hasLevelTips(data))
  ) {
    remarks.warnings.push(
      `${source} ${mark ? 'is marked as' : 'has three branches at its base, and so seems to be'} unrooted. The ` +
        "species' correlations depend on the root, which was put where the text starts. Read the tree with the " +
        'option "outgroup", or with "root" set to "midpoint" or "as written".',
    );
  }
  yield;
  return Tree.fromData(
    yield* rooted({ ...data, tipNames }, options, source, remarks),
    source,
    remarks.notes,
    remarks.warnings,
  );
}
