// JSON a piece at a time: the names of 100,000 sites would stall the event loop if they were taken at once.
import type { Pausable } from '../../work/turns';

const ITEMS_PER_PIECE = 2048;
const PIECE_BYTES = 1 << 15;
/** Each level is scanned anew, and no model nests as deeply. */
const DEEPEST = 16;

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_RECORD, CLOSE_RECORD] =
  Buffer.from('"\\,:[]{}');

/** JSON.stringify's text for `value`, in which `replace` has been applied to each typed array and number. */
export function* jsonPieces(value: unknown, replace: (leaf: unknown) => unknown): Generator<string, void> {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) {
    yield JSON.stringify(replace(value) ?? null);
  } else if (Array.isArray(value)) {
    yield '[';
    for (let start = 0; start < value.length; start += ITEMS_PER_PIECE) {
      const items: unknown[] = value.slice(start, start + ITEMS_PER_PIECE);
      if (start > 0) yield ',';
      if (items.every((item) => typeof item === 'string')) {
        yield JSON.stringify(items).slice(1, -1);
        continue;
      }
      for (const [at, item] of items.entries()) {
        if (at > 0) yield ',';
        yield* jsonPieces(item, replace);
      }
    }
    yield ']';
  } else {
    yield '{';
    const entries = Object.entries(value).filter(([, field]) => field !== undefined);
    for (const [at, [key, field]] of entries.entries()) {
      yield `${at > 0 ? ',' : ''}${JSON.stringify(key)}:`;
      yield* jsonPieces(field, replace);
    }
    yield '}';
  }
}

/** Joins short texts, and encodes them. */
export function* encoded(texts: Iterable<string>): Pausable<Buffer[]> {
  const pieces: Buffer[] = [];
  let joined = '';
  for (const text of texts) {
    joined += text;
    if (joined.length < PIECE_BYTES) continue;
    pieces.push(Buffer.from(joined));
    joined = '';
    yield;
  }
  return [...pieces, Buffer.from(joined)];
}

/** Finds, from the start of a member, the marks that lie outside its strings, lists and records. */
class Scanner {
  #at = 0;
  #depth = 0;
  #isInString = false;

  constructor(private readonly bytes: Buffer) {}

  /** The last `mark` within a piece's length, or else the first after that, or else the end. */
  *cut(mark: number): Pausable<number> {
    const { length } = this.bytes;
    let last = -1;
    while (this.#advance(mark, Math.min(PIECE_BYTES, length))) last = this.#at++;
    if (last >= 0) return last;
    while (this.#at < length && !this.#advance(mark, Math.min(this.#at + PIECE_BYTES, length))) yield;
    return Math.min(this.#at, length);
  }

  /** Moves to the next `mark`, or else to `end`, and says whether it found one. */
  #advance(mark: number, end: number): boolean {
    for (const { bytes } = this; this.#at < end; this.#at++) {
      const byte = bytes[this.#at];
      if (byte === QUOTE) this.#isInString = !this.#isInString;
      else if (this.#isInString) this.#at += Number(byte === BACKSLASH);
      else if (byte === OPEN_LIST || byte === OPEN_RECORD) this.#depth++;
      else if (byte === CLOSE_LIST || byte === CLOSE_RECORD) this.#depth--;
      else if (byte === mark && this.#depth === 0) return true;
    }
    return false;
  }
}

/** What JSON.parse gives. */
export function* parseJson(bytes: Buffer, depth = 0): Pausable<unknown> {
  const isList = bytes[0] === OPEN_LIST && bytes.at(-1) === CLOSE_LIST;
  const isRecord = bytes[0] === OPEN_RECORD && bytes.at(-1) === CLOSE_RECORD;
  if (bytes.length <= PIECE_BYTES || depth > DEEPEST || !(isList || isRecord)) {
    return JSON.parse(bytes.toString()) as unknown;
  }
  const members: unknown[] = [];
  for (let start = 1; start < bytes.length; start++) {
    // Some short members, or one long one.
    const rest = bytes.subarray(start, -1);
    const run = rest.subarray(0, yield* new Scanner(rest).cut(COMMA));
    start += run.length;
    if (run.length <= PIECE_BYTES) {
      const text = run.toString();
      const parsed = JSON.parse(isList ? `[${text}]` : `{${text}}`) as object;
      const found = isList ? (parsed as unknown[]) : Object.entries(parsed);
      if (found.length === 0) throw new SyntaxError('A comma in the JSON has no value beside it');
      members.push(...found);
    } else if (isList) {
      members.push(yield* parseJson(run, depth + 1));
    } else {
      const colon = yield* new Scanner(run).cut(COLON);
      const key = Object.keys(JSON.parse(`{${run.toString('utf8', 0, colon)}:0}`) as object)[0];
      members.push([key, yield* parseJson(run.subarray(colon + 1), depth + 1)]);
    }
    yield;
  }
  return isList ? members : Object.fromEntries(members as [string, unknown][]);
}
