import { variancePartition } from '../../analysis/variance';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf, assignments } from '../analysis-options';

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

export const command = analysisCommand(
  {
    summary: "Divide each species' explained variance among the terms and the random levels",
    options: {
      group: { value: 'NAME=TERM,TERM', repeats: true, help: 'Count these terms as one group' },
      ...ANALYSIS_OPTIONS,
    },
    examples: ['sympatry variance survey.fit', 'sympatry variance survey.fit --group soil=SubsDens,WatrCont'],
  },
  (fit, given) =>
    variancePartition(fit, { ...analysisOptionsOf(given), groups: assignments(given, 'group', termsIn) }),
);
