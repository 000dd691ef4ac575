// A rule states once what an option takes: it checks the value, gives its JSON Schema, and reads its files.
import { InputError } from '../support/errors';
import { isAbortSignal, isDataView, isMap, isPromise } from '../support/realms';
import { suggest } from '../text';

export type JsonSchema = Readonly<Record<string, unknown>>;

export interface Rule<Value> {
  /** Completes "… must be". */
  readonly expected: string;
  /** What a model file may hold here. */
  readonly schema: JsonSchema;
  /** Whether the value has the right shape to be meant for this rule, valid or not. */
  fits(value: unknown): boolean;
  check(value: unknown, place: string): Value;
  /** Replaces the paths in a model file's value, which are relative to `folder`, with what they hold. */
  load?(value: unknown, place: string, folder: string): Promise<unknown>;
}

export type Checked<R> = R extends Rule<infer Value> ? Value : never;

/** A value as a message shows it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (isPromise(value)) return 'a promise (is an await missing?)';
  if (isList(value)) return `a list of ${value.length}`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function mismatch(place: string, expected: string, value: unknown): InputError {
  return new InputError(`${place} must be ${expected}, but it is ${shown(value)}.`);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !isDataView(value));
}

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** R has one `list()` for both, so jsonlite writes an empty object as []. */
const isEmptyList = (value: unknown): boolean => Array.isArray(value) && value.length === 0;

function simple<Value>(
  expected: string,
  schema: JsonSchema,
  type: string,
  isValid: (value: Value) => boolean = () => true,
): Rule<Value> {
  return {
    expected,
    schema,
    fits: (value) => typeof value === type,
    check(value, place) {
      if (typeof value !== type || !isValid(value as Value)) throw mismatch(place, expected, value);
      return value as Value;
    },
  };
}

/** A rule for values that no model file can hold. */
export function satisfying<Value>(expected: string, fits: (value: unknown) => value is Value): Rule<Value> {
  return {
    expected,
    schema: {},
    fits,
    check(value, place) {
      if (!fits(value)) throw mismatch(place, expected, value);
      return value;
    },
  };
}

export const abortSignal = satisfying('an AbortSignal', isAbortSignal);

export const anything = satisfying('a value', (value): value is unknown => value !== undefined);

export const callback = satisfying(
  'a function',
  (value): value is (news: unknown) => void => typeof value === 'function',
);

/** Takes only what the function `maker` gives, so that its checks have been made. */
export function madeBy<Value>(maker: string, type: abstract new (...parts: never[]) => Value): Rule<Value> {
  return satisfying(`what ${maker}() gives`, (value): value is Value => value instanceof type);
}

export const flag = simple<boolean>('true or false', { type: 'boolean' }, 'boolean');

export function text(expected = 'text'): Rule<string> {
  return simple<string>(expected, { type: 'string' }, 'string');
}

export const formula = text('a formula such as "~ depth + habitat"');

export interface Bounds {
  readonly whole?: boolean;
  readonly min?: number;
  readonly above?: number;
  readonly max?: number;
}

/** A finite number. */
export function number({ whole = false, min, above, max }: Bounds = {}): Rule<number> {
  const short = (limit: number) =>
    Math.abs(limit) >= 1e12 && limit % 1e12 === 0 ? limit.toExponential() : limit;
  const limits = [
    min === undefined ? '' : `at least ${short(min)}`,
    above === undefined ? '' : `above ${above}`,
    max === undefined ? '' : `at most ${short(max)}`,
  ].filter(Boolean);
  return simple<number>(
    `${whole ? 'a whole number' : 'a number'}${limits.length > 0 ? ` that is ${limits.join(' and ')}` : ''}`,
    { type: whole ? 'integer' : 'number', minimum: min, exclusiveMinimum: above, maximum: max },
    'number',
    (value) =>
      (whole ? Number.isSafeInteger(value) : Number.isFinite(value)) &&
      value >= (min ?? -Infinity) &&
      value > (above ?? -Infinity) &&
      value <= (max ?? Infinity),
  );
}

export function choice<const Name extends string>(...names: Name[]): Rule<Name> {
  const expected = `one of ${names.map((name) => `"${name}"`).join(', ')}`;
  return {
    expected,
    schema: { enum: names },
    fits: (value) => typeof value === 'string',
    check(value, place) {
      const found = names.find((name) => name === value);
      if (found !== undefined) return found;
      const hint = typeof value === 'string' ? suggest(value, names) : '';
      throw new InputError(mismatch(place, expected, value).message + hint);
    },
  };
}

/** An array or a typed array. Places count from 1, as all positions that users give do. */
export function list<Value>(
  item: Rule<Value>,
  expected = `a list, each entry ${item.expected}`,
): Rule<Value[]> {
  const entry = (place: string, index: number) => `${place} (entry ${index + 1})`;
  return {
    expected,
    schema: { type: 'array', items: item.schema },
    fits: (value) => isList(value) && (value.length === 0 || item.fits(value[0])),
    check(value, place) {
      if (!isList(value)) throw mismatch(place, expected, value);
      return Array.from(value, (each, index) => item.check(each, entry(place, index)));
    },
    async load(value, place, folder) {
      if (!item.load || !isList(value)) return value;
      const loaded = [];
      for (let i = 0; i < value.length; i++) loaded.push(await item.load(value[i], entry(place, i), folder));
      return loaded;
    },
  };
}

/** The first alternative that fits the value's shape decides. */
export function either<Rules extends Rule<unknown>[]>(...rules: Rules): Rule<Checked<Rules[number]>> {
  const expected = rules.map((rule) => rule.expected).join(', or ');
  const ruleFor = (value: unknown) => rules.find((rule) => rule.fits(value));
  return {
    expected,
    schema: { anyOf: rules.map((rule) => rule.schema) },
    fits: (value) => ruleFor(value) !== undefined,
    check(value, place) {
      const rule = ruleFor(value);
      if (!rule) throw mismatch(place, expected, value);
      return rule.check(value, place) as Checked<Rules[number]>;
    },
    load: async (value, place, folder) => (await ruleFor(value)?.load?.(value, place, folder)) ?? value,
  };
}

export function oneOrList<Value>(item: Rule<Value>): Rule<Value | Value[]> {
  return either(item, list(item, 'a list of them'));
}

/** Adds the text that editors show for an option of a model file. */
export function about<Value>(description: string, rule: Rule<Value>): Rule<Value> {
  return { ...rule, schema: { description, ...rule.schema } };
}

/** An object keyed by users' names. */
export function named<Value>(item: Rule<Value>, expected: string): Rule<Map<string, Value>> {
  const fits = (value: unknown) => isRecord(value) || isMap(value);
  return {
    expected,
    schema: { type: ['object', 'array'], maxItems: 0, additionalProperties: item.schema },
    fits,
    check(value, place) {
      if (isEmptyList(value)) return new Map();
      if (!fits(value)) throw mismatch(place, expected, value);
      const entries: [unknown, unknown][] = isMap(value) ? [...value] : Object.entries(value);
      return new Map(
        entries.map(([key, each]) => [String(key), item.check(each, `${place}.${String(key)}`)]),
      );
    },
    load: (value, place, folder) => loadEntries(value, place, folder, () => item),
  };
}

type Fields = Readonly<Record<string, Rule<unknown>>>;
export type CheckedOptions<F extends Fields, Required extends keyof F> = {
  readonly [Key in Required]: Checked<F[Key]>;
} & { readonly [Key in Exclude<keyof F, Required>]?: Checked<F[Key]> };

const inside = (place: string, key: string) => (place === '' ? key : `${place}.${key}`);

/**
 * An object with known keys. Null, like R's NULL, counts as absent. Check a function's own options at the
 * place '', so that messages name each option alone.
 */
export function options<F extends Fields, Required extends keyof F & string = never>(
  fields: F,
  required: readonly Required[] = [],
): Rule<CheckedOptions<F, Required>> {
  const keys = Object.keys(fields);
  const expected = 'an object of options';
  const ruleFor = (key: string) => (Object.hasOwn(fields, key) ? fields[key] : undefined);
  return {
    expected,
    schema: {
      type: required.length > 0 ? 'object' : ['object', 'array'],
      maxItems: required.length > 0 ? undefined : 0,
      properties: Object.fromEntries(keys.map((key) => [key, fields[key].schema])),
      required: required.length > 0 ? required : undefined,
      additionalProperties: false,
    },
    fits: isRecord,
    check(given, place) {
      const value = isEmptyList(given) && place !== '' ? {} : given;
      if (!isRecord(value)) throw mismatch(place || 'The argument', expected, value);
      const checked: Record<string, unknown> = {};
      for (const [key, each] of Object.entries(value)) {
        const rule = ruleFor(key);
        if (!rule) {
          const hint = suggest(key, keys) || ` The options are ${keys.join(', ')}.`;
          throw new InputError(`Unknown option ${shown(key)}${place && ` in ${place}`}.${hint}`);
        }
        if (each !== undefined && each !== null) checked[key] = rule.check(each, inside(place, key));
      }
      const missing = required.find((key) => checked[key] === undefined);
      if (missing !== undefined) {
        throw new InputError(`${inside(place, missing)} is missing. Give ${fields[missing].expected}.`);
      }
      return checked as CheckedOptions<F, Required>;
    },
    load: (value, place, folder) => loadEntries(value, place, folder, ruleFor),
  };
}

async function loadEntries(
  value: unknown,
  place: string,
  folder: string,
  ruleFor: (key: string) => Rule<unknown> | undefined,
): Promise<unknown> {
  if (!isRecord(value)) return value;
  const loaded: [string, unknown][] = [];
  for (const [key, each] of Object.entries(value)) {
    loaded.push([key, (await ruleFor(key)?.load?.(each, inside(place, key), folder)) ?? each]);
  }
  return Object.fromEntries(loaded);
}
