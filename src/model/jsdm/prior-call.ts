// The notation of a prior, such as `student_t(4, 0, 2.5)`: a name and plain numbers, and nothing else.

export interface PriorCall {
  readonly name: string;
  readonly parameters: readonly number[];
}

const LONGEST_CALL = 500;
const CALL = /^([A-Za-z]\w*)\s*\(([^()]*)\)$/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;

/** Gives undefined unless the whole text is one call whose arguments are finite numbers. */
export function parseCall(text: string): PriorCall | undefined {
  const match = text.length <= LONGEST_CALL ? CALL.exec(text.trim()) : null;
  if (!match) return undefined;
  const [, name, inside] = match;
  const words = inside.trim() === '' ? [] : inside.split(',').map((word) => word.trim());
  if (!words.every((word) => NUMBER.test(word))) return undefined;
  const parameters = words.map(Number);
  return parameters.every(Number.isFinite) ? { name, parameters } : undefined;
}
