// Parses one Newick tree without recursion, so that its depth does not matter.
import { InputError } from '../support/errors';
import { quote } from '../text';
import type { Remarks } from '../text/remarks';
import { checkMemory, formatCount, LIMITS } from '../work/limits';
import type { Pausable } from '../work/turns';
import type { Scanner } from './scanner';
import type { TreeData } from './tree';

// Strict Newick has no bare spaces in a label, but trees written by hand do.
const LABEL = /[^()[\],:;\r\n]*/y;
const LENGTH = /[^()[\],:;\s]*/y;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
// Read as Newick, these would be one more tip, with a number for a name and no length.
const DECIMALS_AFTER_COMMA = /,\d+(?:[eE][+-]?\d+)?[,)]/y;
const NODES_PER_MEMORY_CHECK = 1 << 15;
const NODES_PER_STEP = 512;
const HEAP_BYTES_PER_NODE = 100;

/** NaN if the branch has none. */
function readLength(scanner: Scanner): number {
  if (!scanner.accept(':')) return NaN;
  const text = scanner.word(LENGTH);
  // ape writes NaN for a length that it does not know.
  if (text === '' || text === 'NaN' || text === 'NA') return NaN;
  if (/^\d+$/.test(text) && scanner.sees(DECIMALS_AFTER_COMMA)) {
    throw scanner.fault('the branch length has a decimal comma. Write it with a point.');
  }
  const length = NUMBER.test(text) ? Number(text) : NaN;
  if (!Number.isFinite(length))
    throw scanner.fault(`the branch length ${quote(text)} is not a finite number.`);
  if (length < 0) throw scanner.fault(`the branch length ${text} is negative. Set it to 0.`);
  return length;
}

function fillLengths(stated: number[], source: string, { notes, warnings }: Remarks): Float64Array {
  const lengths = new Float64Array(stated);
  // A stem below the root is not part of any path from the root.
  lengths[0] = 0;
  const absent = lengths.reduce((count, length) => count + Number(Number.isNaN(length)), 0);
  if (absent === 0) return lengths;
  const hasNone = absent === lengths.length - 1;
  (hasNone ? notes : warnings).push(
    hasNone
      ? `${source} has no branch lengths, so each branch counts as 1.`
      : `${source} gives no length for ${absent} of its ${lengths.length - 1} branches, so those count as 0.`,
  );
  return lengths.map((length) => (Number.isNaN(length) ? Number(hasNone) : length));
}

/** Reads up to and including the closing semicolon. */
export function* parseNewick(
  scanner: Scanner,
  remarks: Remarks,
): Pausable<TreeData & { hasLengths: boolean }> {
  const { source } = scanner;
  const parents: number[] = [];
  const lengths: number[] = [];
  const tips: number[] = [];
  const tipNames: string[] = [];
  let open = -1;
  const addNode = (): number => {
    if (parents.length === LIMITS.treeNodes) {
      throw new InputError(`${source} has more than the limit of ${formatCount(LIMITS.treeNodes)} nodes.`);
    }
    if (lengths.push(NaN) % NODES_PER_MEMORY_CHECK === 0)
      checkMemory(source, 0, lengths.length * HEAP_BYTES_PER_NODE);
    return parents.push(open) - 1;
  };

  if (scanner.peek() !== '(') throw scanner.fault('expected a tree, which starts with "(".');
  do {
    if (tips.length % NODES_PER_STEP === 0) yield;
    while (scanner.accept('(')) if ((open = addNode()) % NODES_PER_STEP === 0) yield;
    const name = scanner.word(LABEL);
    if (name === '') throw scanner.fault(scanner.peek() ? 'a tip has no name.' : 'the tree is cut short.');
    const tip = addNode();
    tips.push(tip);
    tipNames.push(name);
    lengths[tip] = readLength(scanner);
    while (open >= 0 && scanner.accept(')')) {
      // The name or support value of a clade.
      scanner.word(LABEL);
      lengths[open] = readLength(scanner);
      if ((open = parents[open]) % NODES_PER_STEP === 0) yield;
    }
  } while (open >= 0 && scanner.accept(','));

  const next = scanner.peek();
  if (open >= 0 && (next === '' || next === ';')) throw scanner.fault('the tree ends with a "(" still open.');
  if (open >= 0)
    throw scanner.fault(`expected "," or ")". A label that holds ( ) [ ] , : or ; needs 'quotes'.`);
  if (next !== '' && !scanner.accept(';'))
    throw scanner.fault('expected ";", since every "(" is closed by now.');
  yield;
  const filled = fillLengths(lengths, source, remarks);
  yield;
  return {
    parents: new Int32Array(parents),
    lengths: filled,
    hasLengths: lengths.some((length, node) => node > 0 && !Number.isNaN(length)),
    tips: new Int32Array(tips),
    tipNames,
  };
}
