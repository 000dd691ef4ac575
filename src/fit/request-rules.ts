// Checks the arguments of a fit's methods, which JavaScript callers can get wrong in any way.
import { abortSignal, flag, isRecord, list, number, oneOrList, options, text } from '../options/rules';

export const WORK_RULES = {
  signal: abortSignal,
  threads: number({ whole: true, min: 1 }),
};

const species = list(text('a name'), 'a list of names');
const selection = { ...WORK_RULES, species, level: text('a name') };
const parameter = text('the name of a parameter');

export const checked = {
  /** Picks these two out of a method's options. */
  work: (value: unknown = {}) =>
    options(WORK_RULES).check(isRecord(value) ? { signal: value.signal, threads: value.threads } : value, ''),
  parameter: (value: unknown) => parameter.check(value, 'The parameter'),
  parameters: (value: unknown) =>
    value === undefined ? undefined : [oneOrList(parameter).check(value, 'The parameter')].flat(),
  level: (value: unknown) => (value === undefined ? undefined : text('a name').check(value, 'The level')),
  selection: (value: unknown = {}) => options(selection).check(value, ''),
  summaryOptions: (value: unknown = {}) =>
    options({ ...selection, probabilities: list(number({ min: 0, max: 1 })) }).check(value, ''),
  pairOptions: (value: unknown) => options({ support: number({ min: 0, max: 1 }) }).check(value, ''),
  associationOptions: (value: unknown = {}) =>
    options({ ...WORK_RULES, species, x: list(number()), whole: flag }).check(value, ''),
  speciesOptions: (value: unknown = {}) => options({ ...WORK_RULES, species }).check(value, ''),
};
