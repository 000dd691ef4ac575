// The option `class` of a prediction, which asks for the probability of one class of the ordinal family.
import { responseKind } from '../families';
import type { ModelDefinition } from '../model/definition';
import { InputError } from '../support/errors';
import { listNames, quote } from '../text';
import type { Predicted } from './predict-sites';

/** The number of the class, if one is asked for. */
export function classNumber(
  { classes }: ModelDefinition,
  form: { readonly class?: string | number; readonly type?: string },
): number | undefined {
  if (form.class === undefined) return undefined;
  if (!classes) throw new InputError('class is for the ordinal family, which no species has. Leave it out.');
  if (form.type !== undefined && form.type !== 'expected')
    throw new InputError(
      `class asks for a probability, so type cannot be ${quote(form.type)}. Leave type out.`,
    );
  const number = classes.indexOf(String(form.class));
  if (number >= 0) return number;
  throw new InputError(
    `class is ${quote(String(form.class))}, but the classes are ${listNames(classes, classes.length)}. Choose one of them.`,
  );
}

export function speciesWithClasses({ spec }: ModelDefinition): number[] {
  return [...spec.species.keys()].filter((j) => responseKind(spec.species[j]) === 'class');
}

/** A species of another family has no such probability, and gets NaN. */
export function blankOtherFamilies(
  { spec }: ModelDefinition,
  { width, mean, quantiles, draws }: Predicted,
): void {
  spec.species.forEach((each, j) => {
    if (responseKind(each) === 'class') return;
    for (const values of [mean, ...quantiles, draws]) {
      for (let at = j; at < values.length; at += width) values[at] = NaN;
    }
  });
}
