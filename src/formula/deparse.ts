// Writes expressions as R does, since that is how model.matrix names its columns.
import type { Expression } from './expression';

const RESERVED = new Set(
  'if else repeat while function for next break in TRUE FALSE NULL NaN NA NA_integer_ NA_real_'.split(' '),
);
const SYNTACTIC_NAME = /^(?:\p{L}|\.(?!\d))[\p{L}\p{M}\p{Nd}._]*$/u;
const UNSPACED = new Set(['/', '^', ':', '%%', '%/%']);

function deparseName(name: string): string {
  return SYNTACTIC_NAME.test(name) && !RESERVED.has(name) ? name : `\`${name.replace(/[\\`]/g, '\\$&')}\``;
}

/** Up to 15 digits, in fixed notation unless scientific is shorter. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', 'Inf');
  const [mantissa, exponent] = value
    .toExponential(14)
    .replace(/\.?0*e/, 'e')
    .split('e');
  const scientific = `${mantissa}e${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
  const decimals = Math.max(0, mantissa.replace(/\D/g, '').length - 1 - Number(exponent));
  if (decimals > 100 || Math.abs(value) >= 1e21) return scientific;
  const fixed = value.toFixed(decimals);
  return fixed.length <= scientific.length ? fixed : scientific;
}

export function deparse(expression: Expression): string {
  switch (expression.type) {
    case 'number':
      return formatNumber(expression.value);
    case 'truth':
      return expression.value ? 'TRUE' : 'FALSE';
    case 'string':
      return JSON.stringify(expression.value);
    case 'name':
      return deparseName(expression.name);
    case 'group':
      return `(${deparse(expression.operand)})`;
    case 'unary':
      return expression.operator + deparse(expression.operand);
    case 'chain': {
      const rest = expression.rest.map(
        ({ operator, operand }) => (UNSPACED.has(operator) ? operator : ` ${operator} `) + deparse(operand),
      );
      return deparse(expression.first) + rest.join('');
    }
    case 'call': {
      const written = expression.arguments.map(
        ({ name, value }) => (name === undefined ? '' : `${deparseName(name)} = `) + deparse(value),
      );
      const library = expression.library ? `${expression.library}::` : '';
      return `${library}${deparseName(expression.name)}(${written.join(', ')})`;
    }
  }
}
