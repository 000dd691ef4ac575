import { checkPath, describe } from '../options/readers';
import { InputError } from '../support/errors';
import { isPromise } from '../support/realms';
import { readTable, type TableInput, toTable } from '../table';
import { quote } from '../text';
import { decodeChunks, readChunks } from '../text/decode';
import { type Remarks, warnOfIdle } from '../text/remarks';
import { checkMemory, LIMITS } from '../work/limits';
import { atOnce, inTurns } from '../work/turns';
import { checkTreeOptions, type ReadTreeOptions, type TreeOptions } from './options';
import { taxonomyToTree } from './taxonomy';
import { Tree } from './tree';
import { parseTreeText } from './tree-text';

/** A tree, Newick or NEXUS text, or a taxonomy: a table with a row per species and a column per rank. */
export type TreeInput = Tree | string | TableInput;

const isTreeText = (text: string): boolean => /^\s*(?:[([]|#nexus)/i.test(text);

const TEXT_OPTIONS = ['tree', 'root', 'outgroup'] as const;

async function readTaxonomy(path: string, options: ReadTreeOptions): Promise<Tree> {
  const { sheet, encoding, signal } = options;
  const remarks: Remarks = { notes: [], warnings: [] };
  warnOfIdle(options, TEXT_OPTIONS, 'the file is a taxonomy', path, remarks);
  return inTurns(
    taxonomyToTree(await readTable(path, { sheet, encoding, signal }), remarks.warnings),
    signal,
  );
}

/**
 * Reads Newick, NEXUS, or a taxonomy table in any format that `readTable` takes. If no branch has a length, each
 * counts as 1. If only some lack one, those count as 0, with a warning. A negative length is an error, and a length
 * on the root is ignored. In a taxonomy, each rank adds one unit of length, and a gap relates no species. A genus
 * that is listed under two families becomes two genera, with a warning.
 */
export async function readTree(path: string, options: ReadTreeOptions = {}): Promise<Tree> {
  checkPath(path, 'readTree');
  checkTreeOptions(options, path, true);
  if (/\.(?:csv|tsv|xls[xm]?)$/i.test(path)) return readTaxonomy(path, options);
  const remarks: Remarks = { notes: [], warnings: [] };
  const chunks = readChunks(path, { mostBytes: LIMITS.treeBytes, signal: options.signal });
  let text = '';
  for await (const piece of decodeChunks(chunks, path, options.encoding, remarks.notes)) {
    text += piece;
    // Parsing joins the pieces into a second copy.
    checkMemory(path, 0, 2 * text.length);
  }
  if (!isTreeText(text) && /\.(?:txt|tab)$/i.test(path)) return readTaxonomy(path, options);
  warnOfIdle(options, ['sheet'], 'the file is not a workbook', path, remarks);
  return inTurns(parseTreeText(text, path, remarks, options), options.signal);
}

/** Makes a tree of Newick or NEXUS text, where it needs options. Models take such text directly too. */
export function asTree(text: string, options: TreeOptions = {}): Tree {
  checkTreeOptions(options, 'the tree', false);
  if (typeof text !== 'string' || !isTreeText(text))
    throw new InputError(`asTree needs Newick or NEXUS text, but it got ${describe(text)}.`);
  return atOnce(parseTreeText(text, 'the tree', { notes: [], warnings: [] }, options));
}

/** Takes any `TreeInput`. Messages about it will speak of `argumentName`. */
export function toTree(input: unknown, argumentName: string): Tree {
  if (input instanceof Tree) return input;
  if (typeof input === 'object' && input !== null && !isPromise(input)) {
    return atOnce(taxonomyToTree(toTable(input, argumentName)));
  }
  if (typeof input === 'string' && isTreeText(input))
    return atOnce(parseTreeText(input, argumentName, { notes: [], warnings: [] }));
  throw new InputError(
    `${argumentName} must be a tree, Newick text or a taxonomy table, but it is ` +
      (typeof input === 'string'
        ? `${quote(input)}. To read a file, use await readTree(path).`
        : `${describe(input)}.`),
  );
}
