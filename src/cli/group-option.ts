// The flag that groups terms in a variance partition.
import { assignments } from './analysis-options';
import type { Arguments, Options } from './command';

export const GROUP_OPTION: Options = {
  group: {
    value: 'NAME=TERM,TERM',
    repeats: true,
    help: 'Count these terms as one group of the variance partition',
  },
};

/** Splits at the commas outside parentheses and backticks, so that poly(x, 2) stays whole. */
function termsIn(text: string): string[] {
  const terms = [''];
  let [depth, isQuoted] = [0, false];
  for (const character of text) {
    if (character === '`') isQuoted = !isQuoted;
    if (!isQuoted) depth += Number(character === '(') - Number(character === ')');
    if (character === ',' && depth === 0 && !isQuoted) terms.push('');
    else terms[terms.length - 1] += character;
  }
  return terms.map((term) => term.trim());
}

export function groupsOf(given: Arguments): Record<string, string[]> | undefined {
  return given.has('group') ? assignments(given, 'group', termsIn) : undefined;
}
