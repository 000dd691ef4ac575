/** A fault in what the user gave. The message names the argument or file, the place, the cause and the remedy. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}
