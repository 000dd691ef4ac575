// The names of the classic likelihoods, which may be abbreviated and in any letter case.
import type { FamilyName } from '../../families';
import { type Rule, shown, text } from '../../options/rules';
import { InputError } from '../../support/errors';
import type { ResponseLikelihood } from '../definition/classic';

export const CORE_FAMILIES: Readonly<Record<ResponseLikelihood, FamilyName>> = {
  logit: 'binomial',
  Poisson: 'poisson',
  normal: 'gaussian',
};

function abbreviated<const Name extends string>(names: readonly Name[], where = ''): Rule<Name> {
  const expected = `one of ${names.map((name) => `"${name}"`).join(', ')}`;
  const rule = text(expected);
  return {
    ...rule,
    check(value, place) {
      const start = rule.check(value, place).trim().toLowerCase();
      const matches = names.filter((name) => name.toLowerCase().startsWith(start));
      if (matches.length === 1) return matches[0];
      const cause = matches.length > 1 ? 'which is ambiguous' : `which is no likelihood${where}`;
      throw new InputError(`${place} is ${shown(value)}, ${cause}. Give ${expected}, or the start of one.`);
    },
  };
}

export const responseLikelihoodRule = abbreviated(['logit', 'Poisson', 'normal'], ' of responses');
export const matrixLikelihoodRule = abbreviated(['sigma', 'R'], ' of a matrix');
