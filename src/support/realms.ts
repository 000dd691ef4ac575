// Tells built-in kinds of value apart wherever they were made. Under Jest, or in any `vm` context, what Node, a
// worker or the core gives us has other constructors than ours, so `instanceof` is false for it.
import { types } from 'node:util';

export const { isDataView, isDate, isFloat32Array, isFloat64Array, isPromise, isUint8Array } = types;

/** The name of a built-in kind, such as `Float64Array`. A `Buffer` is a `Uint8Array`. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return types.isMap(value);
}

export function isAbortSignal(value: unknown): value is AbortSignal {
  return kindOf(value) === 'AbortSignal';
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value) || kindOf(value) === 'DOMException';
}

export function isRangeError(value: unknown): boolean {
  return isError(value) && value.name === 'RangeError';
}
