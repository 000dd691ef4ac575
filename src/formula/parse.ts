// Parses the part of R's grammar that formulas use. Nothing here is ever run as code.
import { describe } from '../options/readers';
import { InputError } from '../support/errors';
import { quote } from '../text';
import { formatCount, LIMITS } from '../work/limits';
import type { Argument, Chain, Expression } from './expression';

const TOKEN_PATTERNS = {
  number: /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?L?/uy,
  name: /[\p{L}.][\p{L}\p{M}\p{Nd}._]*/uy,
  backticked: /`(?:[^`\\]|\\.)+`/suy,
  string: /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/suy,
  operator: /::|%in%|%%|%\/%|\*\*|[<>=!]=|[-+*/^:~(),=<>!&|]/uy,
};

interface Token {
  readonly kind: keyof typeof TOKEN_PATTERNS | 'end';
  readonly text: string;
  readonly start: number;
}

// From the loosest to the tightest. The gaps are where ! and the signs bind.
const LEVELS = [['|'], ['&'], [], ['==', '!=', '<', '>', '<=', '>='], ['+', '-'], ['*', '/']].concat([
  ['%in%', '%%', '%/%'],
  [':'],
  [],
  ['^', '**'],
]);
const LIBRARIES = ['base', 'stats', 'splines', 'lubridate'];
const NOT_LEVEL = 2;
const SIGN_LEVEL = 8;
const POWER_LEVEL = 9;

const unescape = (quoted: string): string => quoted.slice(1, -1).replace(/\\(.)/gsu, '$1');

class Parser {
  private token: Token;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly argumentName: string,
  ) {
    if (typeof text !== 'string') {
      throw new InputError(`${argumentName} must be text such as "~ a + b", but it is ${describe(text)}.`);
    }
    if (text.length > LIMITS.formulaCharacters) {
      throw new InputError(
        `${argumentName} is longer than the limit of ${formatCount(LIMITS.formulaCharacters)} characters.`,
      );
    }
    this.token = this.scan(0);
  }

  accept(operator: string): boolean {
    const isThere = this.token.kind === 'operator' && this.token.text === operator;
    if (isThere) this.advance();
    return isThere;
  }

  expect(operator: string, hint?: string): void {
    if (!this.accept(operator)) throw this.unexpected(`"${operator}"`, hint);
  }

  expectEnd(): void {
    if (this.token.kind !== 'end') throw this.unexpected('an operator such as "+", or the end');
  }

  expression(loosest = 0): Expression {
    if (++this.depth > LIMITS.formulaDepth) {
      throw new InputError(
        `${this.argumentName} is nested deeper than the limit of ${LIMITS.formulaDepth} levels.`,
      );
    }
    let first = this.operand();
    for (let level = POWER_LEVEL; level >= loosest; level--) {
      const rest: Chain['rest'][number][] = [];
      while (this.token.kind === 'operator' && LEVELS[level].includes(this.token.text)) {
        const operator = this.advance().text.replace('**', '^');
        // Only ^ groups from the right.
        rest.push({ operator, operand: this.expression(Math.min(level + 1, POWER_LEVEL)) });
      }
      if (rest.length > 0) first = { type: 'chain', first, rest };
    }
    this.depth--;
    return first;
  }

  private operand(): Expression {
    for (const operator of ['-', '+', '!']) {
      if (!this.accept(operator)) continue;
      return { type: 'unary', operator, operand: this.expression(operator === '!' ? NOT_LEVEL : SIGN_LEVEL) };
    }
    if (this.accept('(')) {
      const operand = this.expression();
      this.expect(')');
      return { type: 'group', operand };
    }
    const { kind, text } = this.token;
    if (kind === 'operator' || kind === 'end') throw this.unexpected('a name, a number or "("');
    if (kind === 'number' && !Number.isFinite(parseFloat(text))) throw this.unexpected('a finite number');
    this.advance();
    if (kind === 'number') return { type: 'number', value: parseFloat(text) };
    if (kind === 'string') return { type: 'string', value: unescape(text) };
    if (text === 'TRUE' || text === 'FALSE') return { type: 'truth', value: text === 'TRUE' };
    const name = kind === 'name' ? text : unescape(text);
    if (this.token.text === '::') return this.libraryCall(name);
    return this.accept('(') ? { type: 'call', name, arguments: this.arguments() } : { type: 'name', name };
  }

  private libraryCall(library: string): Expression {
    if (!LIBRARIES.includes(library)) {
      throw this.fault(
        this.token.start,
        `the functions of ${quote(library)} are not available. Work the values out in R, and add them to the table.`,
      );
    }
    this.advance();
    if (this.token.kind !== 'name') throw this.unexpected('the name of a function');
    const { text: name } = this.advance();
    this.expect('(');
    return { type: 'call', name, library, arguments: this.arguments() };
  }

  private arguments(): Argument[] {
    const list: Argument[] = [];
    if (this.accept(')')) return list;
    do {
      const value = this.expression();
      list.push(
        value.type === 'name' && this.accept('=')
          ? { name: value.name, value: this.expression() }
          : { value },
      );
    } while (this.accept(','));
    this.expect(')');
    return list;
  }

  private advance(): Token {
    const { token } = this;
    this.token = this.scan(token.start + token.text.length);
    return token;
  }

  private scan(from: number): Token {
    let start = from;
    while (/\s/.test(this.text.charAt(start))) start++;
    if (start === this.text.length) return { kind: 'end', text: '', start };
    for (const [kind, pattern] of Object.entries(TOKEN_PATTERNS)) {
      pattern.lastIndex = start;
      const match = pattern.exec(this.text);
      if (match) return { kind: kind as Token['kind'], text: match[0], start };
    }
    const [character] = this.text.slice(start, start + 2);
    throw this.fault(
      start,
      '`"\''.includes(character)
        ? `the ${character} is not closed.`
        : `${quote(character)} cannot stand here. Put \`backticks\` round a name that holds it.`,
    );
  }

  private unexpected(expected: string, hint?: string): InputError {
    const { kind, text, start } = this.token;
    const backticks =
      kind === 'name' ? ' A name that holds a space or starts with a digit needs `backticks`.' : '';
    const found = kind === 'end' ? 'the end' : quote(text);
    return this.fault(start, `expected ${expected}, but found ${found}.${hint ?? backticks}`);
  }

  private fault(start: number, cause: string): InputError {
    return new InputError(`${this.argumentName} ${quote(this.text)}, character ${start + 1}: ${cause}`);
  }
}

export function parseExpression(text: string, argumentName: string): Expression {
  const parser = new Parser(text, argumentName);
  const expression = parser.expression();
  parser.expectEnd();
  return expression;
}

export function parseFormula(
  text: string,
  argumentName: string,
): { response?: Expression; terms: Expression } {
  const parser = new Parser(text, argumentName);
  let response: Expression | undefined;
  if (!parser.accept('~')) {
    response = parser.expression();
    parser.expect('~', ' A formula looks like "~ a + b".');
  }
  const terms = parser.expression();
  parser.expectEnd();
  return { response, terms };
}
