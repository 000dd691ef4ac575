import { mismatch, type Rule } from '../../options/rules';

/** Takes only what the function `maker` gives, so that its checks have been made. */
export function instanceRule<Value>(
  type: abstract new (...parts: never[]) => Value,
  maker: string,
): Rule<Value> {
  const expected = `what ${maker}() gives`;
  return {
    expected,
    schema: {},
    fits: (value) => value instanceof type,
    check(value, place) {
      if (value instanceof type) return value;
      throw mismatch(place, expected, value);
    },
  };
}
