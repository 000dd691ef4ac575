// The names inside a fit file. docs/fit-format.md describes them.

export const FORMAT = 'sympatry';
/** Raise it with any change that an older reader would misread, and keep reading the older ones. */
export const FORMAT_VERSION = 2;

export const HEAD = 'fit.json';
export const MODEL = 'model.json';
export const CHECKSUMS = 'checksums.json';

export const modelArrayName = (index: number): string => `model/${index}.npy`;
export const drawsName = (quantity: string): string => `draws/${quantity}.npy`;
export const stateName = (chainId: number): string => `states/${chainId + 1}.npy`;
