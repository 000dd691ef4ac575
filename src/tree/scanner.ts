// The words and punctuation that Newick and NEXUS share.
import { InputError } from '../support/errors';
import { quote } from '../text';
import type { Pausable } from '../work/turns';

const PLAIN_TEXT = /[^[;'"]{0,65536}/y;
const WORDS_PER_STEP = 16;
// A quotation mark opens a label only at its start.
const APOSTROPHE = /(?<=[^\s(),=*\]])['"]/y;

export class Scanner {
  constructor(
    private readonly text: string,
    readonly source: string,
    public position = 0,
  ) {}

  /** The next character that is neither a space nor in a [comment], or nothing at the end. */
  peek(): string {
    for (;;) {
      const character = this.text.charAt(this.position);
      if (character === '[') this.skipComment();
      else if (character !== '' && character.trim() === '') this.position++;
      else return character;
    }
  }

  /** The comments that come next, which are then skipped. */
  comments(): string {
    const start = this.position;
    this.peek();
    return this.text.slice(start, this.position);
  }

  accept(character: string): boolean {
    const isThere = this.peek() === character;
    if (isThere) this.position++;
    return isThere;
  }

  /** A quoted label, or else whatever the sticky `pattern` matches here. */
  word(pattern: RegExp): string {
    const first = this.peek();
    if (first === "'" || first === '"') return this.quoted(first);
    pattern.lastIndex = this.position;
    const word = pattern.exec(this.text)?.[0] ?? '';
    this.position += word.length;
    return word.trim();
  }

  /** Whether the sticky `pattern` matches right here. */
  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.position;
    return pattern.test(this.text);
  }

  /** Moves past the next semicolon that is in neither a comment nor quotes. */
  *skipCommand(): Pausable<void> {
    for (let words = 0; this.peek() !== '' && !this.accept(';'); words++) {
      if (words % WORDS_PER_STEP === 0) yield;
      if (this.sees(APOSTROPHE)) this.position++;
      else this.word(PLAIN_TEXT);
    }
  }

  fault(cause: string, position = this.position): InputError {
    const before = this.text.slice(0, position);
    let line = 1;
    for (let at = before.indexOf('\n'); at >= 0; at = before.indexOf('\n', at + 1)) line++;
    const near = this.text.slice(Math.max(0, position - 20), position + 20);
    const character = position - before.lastIndexOf('\n');
    return new InputError(
      `${this.source}, line ${line}, character ${character}, near ${quote(near)}: ${cause}`,
    );
  }

  private skipComment(): void {
    const start = this.position;
    let depth = 0;
    do {
      const character = this.text.charAt(this.position++);
      if (character === '') throw this.fault('the comment has no closing "]".', start);
      depth += Number(character === '[') - Number(character === ']');
    } while (depth > 0);
  }

  /** Two quotation marks in a row stand for one. */
  private quoted(mark: string): string {
    const start = this.position;
    do {
      this.position = this.text.indexOf(mark, this.position + 1) + 1;
      if (this.position === 0) throw this.fault(`the label has no closing ${mark}.`, start);
    } while (this.text[this.position] === mark);
    return this.text
      .slice(start + 1, this.position - 1)
      .replaceAll(mark + mark, mark)
      .trim();
  }
}
