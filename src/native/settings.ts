// Reads the environment variables that bound the use of the machine.
import { InputError } from '../support/errors';

/** The whole number in an environment variable, or undefined if it is unset or empty. */
export function wholeSetting(name: string, least: number, most: number): number | undefined {
  const text = process.env[name]?.trim();
  if (text === undefined || text === '') return undefined;
  const value = Number(text);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(
    `The environment variable ${name} is "${text}". ` +
      `Set it to a whole number from ${least} to ${most}, or unset it.`,
  );
}
