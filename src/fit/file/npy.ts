// NumPy's .npy format, version 1.0: a short text header, then the values in C order.
import { sizeOf } from '../../spec/sampling';
import { kindOf } from '../../support/realms';
import { Damage } from './damage';

const KINDS = [
  ['<f4', Float32Array],
  ['<f8', Float64Array],
  ['<i4', Int32Array],
  ['|u1', Uint8Array],
] as const;

export type NumericArray = Float32Array | Float64Array | Int32Array | Uint8Array;

const MAGIC = '\x93NUMPY\x01\x00';
const PREAMBLE = MAGIC.length + 2;
const ALIGNMENT = 64;
const DICTIONARY = /^\{'descr': '(...)', 'fortran_order': False, 'shape': \(([\d, ]*)\), \} *\n$/;

export function npyHeader(values: ArrayBufferView, shape: readonly number[]): Buffer {
  const kind = KINDS.find(([, type]) => kindOf(values) === type.name);
  if (!kind) throw new TypeError(`A fit file cannot hold a ${values.constructor.name}`);
  const lengths = shape.join(', ') + (shape.length === 1 ? ',' : '');
  const dictionary = `{'descr': '${kind[0]}', 'fortran_order': False, 'shape': (${lengths}), }`;
  const size = Math.ceil((PREAMBLE + dictionary.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${`${MAGIC}  ${dictionary}`.padEnd(size - 1)}\n`, 'latin1');
  header.writeUInt16LE(size - PREAMBLE, MAGIC.length);
  return header;
}

/** The values are a view of `content`. */
export function parseNpy(content: ArrayBuffer, name: string): { shape: number[]; values: NumericArray } {
  const head = Buffer.from(content, 0, Math.min(content.byteLength, 1024));
  const start = head.length < PREAMBLE ? 0 : PREAMBLE + head.readUInt16LE(MAGIC.length);
  const match = DICTIONARY.exec(head.toString('latin1', PREAMBLE, start));
  const type = KINDS.find(([code]) => code === match?.[1])?.[1];
  const isNpy = head.toString('latin1', 0, MAGIC.length) === MAGIC && start % ALIGNMENT === 0;
  if (!isNpy || !match || !type) throw new Damage(`${name} is not an array`);
  const shape = (match[2].match(/\d+/g) ?? []).map(Number);
  if (start + sizeOf(shape) * type.BYTES_PER_ELEMENT !== content.byteLength) {
    throw new Damage(`${name} does not have the size that it states`);
  }
  return { shape, values: new type(content, start, sizeOf(shape)) };
}
