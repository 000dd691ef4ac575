// Finds the trees in a Newick or NEXUS file, and parses the chosen one.
import { InputError } from '../errors';
import { findName, listNames, quote } from '../text';
import { parseNewick } from './newick';
import { Scanner } from './scanner';
import { Tree } from './tree';

interface Entry {
  readonly name: string;
  readonly position: number;
  readonly translation?: ReadonlyMap<string, string>;
}

const WORD = /[^\s[,;=]*/y;
const NAME_WITH_SPACES = /[^[,;\r\n]*/y;

function readTranslation(scanner: Scanner): Map<string, string> {
  const translation = new Map<string, string>();
  while (scanner.peek() !== ';') {
    const key = scanner.word(WORD);
    const name = scanner.word(NAME_WITH_SPACES);
    if (key === '' || name === '')
      throw scanner.fault('each entry of the translate table needs a key and a name.');
    if (translation.has(key)) throw scanner.fault(`the translate table has the key ${quote(key)} twice.`);
    translation.set(key, name);
    if (!scanner.accept(',') && scanner.peek() !== ';') throw scanner.fault('expected "," or ";".');
  }
  return translation;
}

/** Without a translate table, a tree may give its tips as positions in the list of taxa. */
function readTaxa(scanner: Scanner): Map<string, string> {
  const names: string[] = [];
  for (let name = scanner.word(WORD); name !== ''; name = scanner.word(WORD)) names.push(name);
  const positions = names.map((name, index) => [String(index + 1), name] as const);
  return new Map([...positions, ...names.map((name) => [name, name] as const)]);
}

function listNexusTrees(scanner: Scanner): Entry[] {
  const entries: Entry[] = [];
  let translation: Map<string, string> | undefined;
  let block = '';
  scanner.word(WORD);
  while (scanner.peek() !== '') {
    const command = scanner.word(WORD).toLowerCase();
    if (command === 'begin') block = scanner.word(WORD).toLowerCase();
    else if (command === 'taxlabels') translation = readTaxa(scanner);
    else if (block === 'trees' && command === 'translate') translation = readTranslation(scanner);
    else if (block === 'trees' && (command === 'tree' || command === 'utree')) {
      scanner.accept('*');
      const name = scanner.word(/[^[;=]*/y);
      if (!scanner.accept('=')) throw scanner.fault('expected "=" and then a tree.');
      entries.push({ name, position: scanner.position, translation });
    }
    scanner.skipCommand();
  }
  return entries;
}

function listNewickTrees(scanner: Scanner): Entry[] {
  const entries: Entry[] = [];
  while (scanner.peek() !== '') {
    if (entries.length > 0 && scanner.peek() !== '(')
      throw scanner.fault('there is more text after the tree\'s ";".');
    entries.push({ name: String(entries.length + 1), position: scanner.position });
    scanner.skipCommand();
  }
  return entries;
}

/** `choice` is a tree's name, or its position counted from 1. */
export function parseTreeText(text: string, source: string, notes: string[], choice?: string | number): Tree {
  const scanner = new Scanner(text, source);
  const entries = /^\s*#nexus/i.test(text) ? listNexusTrees(scanner) : listNewickTrees(scanner);
  if (entries.length === 0) throw new InputError(`${source} holds no tree.`);
  const names = entries.map(({ name }) => name);
  const index = typeof choice === 'string' ? findName(choice, names, source) : (choice ?? 1) - 1;
  if (index < 0 || index >= entries.length) {
    throw new InputError(`${source} has no tree ${quote(String(choice))}. It has ${listNames(names)}.`);
  }
  if (choice === undefined && entries.length > 1) {
    notes.push(`${source} has ${entries.length} trees. The first was read; the option "tree" picks another.`);
  }
  const { position, translation } = entries[index];
  const data = parseNewick(new Scanner(text, source, position), notes);
  const tipNames = data.tipNames.map((label) => translation?.get(label) ?? label);
  return Tree.fromData({ ...data, tipNames }, source, notes);
}
