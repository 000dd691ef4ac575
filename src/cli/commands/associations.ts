import { associationsOf, sharedResponses } from '../../analysis/correlations';
import { wrongText } from '../../analysis/effects';
import type { Associations } from '../../fit/associations';
import { runSliced } from '../../fit/steps';
import { ResultTable } from '../../output/result-table';
import { count } from '../../output/text';
import { InputError } from '../../support/errors';
import type { Command } from '../command';
import { openPart, PART_OPTION } from '../fit-output';
import { FORMAT_OPTION, formatOf, printTable, warn } from '../output';
import { SELECTION_OPTIONS, selectionOf } from '../selection';

function summaryOf(associations: Associations, support: number): string {
  const { positive, negative, expectedWrong } = associations.count({ support });
  return (
    `${associations.level}: ${count(positive)} pairs are positive and ${count(negative)} negative with a support of ` +
    `${support} (expected to have the wrong sign: ${wrongText(expectedWrong)}).`
  );
}

export const command: Command = {
  summary: 'Show the residual correlations between species, strongest first',
  description:
    "By default the mean is that of cov2cor(Omega), which leaves out the family's noise: report --whole. Support is the share of draws above 0.",
  positionals: ['FIT'],
  options: {
    ...SELECTION_OPTIONS,
    support: { value: 'P', help: 'Only pairs whose sign has at least this probability' },
    whole: { help: "Correlations of the whole latent residual, the family's own noise included" },
    covariates: { help: 'The correlations that are due to shared responses to the covariates' },
    ...PART_OPTION,
    ...FORMAT_OPTION,
  },
  examples: [
    'sympatry associations survey.fit --whole --support 0.95',
    'sympatry associations survey.fit --level plot',
  ],
  async run(given) {
    const [format, support, { level, species }] = [
      formatOf(given),
      given.number('support'),
      selectionOf(given),
    ];
    if (support !== undefined && (support < 0 || support > 1)) {
      throw new InputError(`--support is a probability, from 0 to 1, but it is ${support}.`);
    }
    if (given.has('covariates') && (given.has('whole') || level !== undefined))
      throw new InputError(
        '--covariates belongs to no level, and has no noise. Leave out --level and --whole.',
      );
    const fit = await openPart(given.positionals[0], given);
    if (support !== undefined && support > 0 && support <= 0.5)
      warn('--support changed nothing: one of the two signs always has a probability of 0.5 or more.');
    if (new Set(species ?? fit.species).size < 2) warn('Associations need at least two species.');
    const found: Associations[] = [];
    const levels = level === undefined && fit.levels.length > 0 ? fit.levels : [level];
    if (given.has('covariates')) found.push(await runSliced(sharedResponses(fit, { species })));
    else
      for (const name of levels)
        found.push(await runSliced(associationsOf(fit, name, { species, whole: given.has('whole') })));
    const table = ResultTable.stack(found.map((each) => each.toTable({ support })));
    await printTable(
      table.withNotes(
        [],
        found.map((each) => summaryOf(each, support ?? 0.95)),
      ),
      format,
    );
  },
};
