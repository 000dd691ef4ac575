import { InputError } from '../errors';
import { checkMemory, LIMITS } from '../limits';
import { isPromise } from '../realms';
import { readTable, type TableInput, toTable } from '../table';
import { quote } from '../text';
import { decodeChunks, readChunks } from '../text/decode';
import { checkOptions, checkPath, describe, FILE_RULES, type OptionRules } from '../text/options';
import { taxonomyToTree } from './taxonomy';
import { Tree } from './tree';
import { parseTreeText } from './tree-text';

/** A tree, Newick or NEXUS text, or a taxonomy: a table with a row per species and a column per rank. */
export type TreeInput = Tree | string | TableInput;

export interface ReadTreeOptions {
  /** One of a file's trees, by its name or by its position counted from 1. */
  readonly tree?: string | number;
  /** The sheet that holds a taxonomy, in a workbook. */
  readonly sheet?: string | number;
  /** Such as `windows-1250`. A byte-order mark overrules it. */
  readonly encoding?: string;
  readonly signal?: AbortSignal;
}

const RULES: OptionRules<ReadTreeOptions> = { ...FILE_RULES, tree: FILE_RULES.sheet };

const isTreeText = (text: string): boolean => /^\s*(?:[([]|#nexus)/i.test(text);

/** Reads Newick, NEXUS, or a taxonomy table in any format that `readTable` takes. */
export async function readTree(path: string, options: ReadTreeOptions = {}): Promise<Tree> {
  checkPath(path, 'readTree');
  checkOptions(options, RULES, path);
  const { tree, ...tableOptions } = options;
  if (/\.(?:csv|tsv|xls[xm]?)$/i.test(path)) return taxonomyToTree(await readTable(path, tableOptions));
  const notes: string[] = [];
  const chunks = readChunks(path, { mostBytes: LIMITS.treeBytes, signal: options.signal });
  let text = '';
  for await (const piece of decodeChunks(chunks, path, options.encoding, notes)) {
    text += piece;
    // Parsing joins the pieces into a second copy.
    checkMemory(path, 0, 2 * text.length);
  }
  const isTable = !isTreeText(text) && /\.(?:txt|tab)$/i.test(path);
  return isTable
    ? taxonomyToTree(await readTable(path, tableOptions))
    : parseTreeText(text, path, notes, tree);
}

/** Takes any `TreeInput`. Messages about it will speak of `argumentName`. */
export function toTree(input: unknown, argumentName: string): Tree {
  if (input instanceof Tree) return input;
  if (typeof input === 'object' && input !== null && !isPromise(input)) {
    return taxonomyToTree(toTable(input, argumentName));
  }
  if (typeof input === 'string' && isTreeText(input)) return parseTreeText(input, argumentName, []);
  throw new InputError(
    `${argumentName} must be a tree, Newick text or a taxonomy table, but it is ` +
      (typeof input === 'string'
        ? `${quote(input)}. To read a file, use await readTree(path).`
        : `${describe(input)}.`),
  );
}
