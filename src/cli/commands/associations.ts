import { associationsOf } from '../../fit/queries';
import { runSliced } from '../../fit/steps';
import { ResultTable } from '../../output/result-table';
import { InputError } from '../../support/errors';
import type { Command } from '../command';
import { openFit } from '../fit-output';
import { FORMAT_OPTION, formatOf, printTable, warn } from '../output';
import { SELECTION_OPTIONS, selectionOf } from '../selection';

export const command: Command = {
  summary: 'Show the residual correlations between species, strongest first',
  description: 'The mean is that of cov2cor(Omega), and support is the share of draws above 0.',
  positionals: ['FIT'],
  options: {
    ...SELECTION_OPTIONS,
    support: { value: 'P', help: 'Only pairs whose sign has at least this probability' },
    ...FORMAT_OPTION,
  },
  examples: [
    'sympatry associations survey.fit --support 0.95',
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
    const fit = await openFit(given.positionals[0]);
    if (support !== undefined && support > 0 && support <= 0.5)
      warn('--support changed nothing: one of the two signs always has a probability of 0.5 or more.');
    if (new Set(species ?? fit.species).size < 2) warn('Associations need at least two species.');
    const tables = [];
    for (const name of level === undefined && fit.levels.length > 0 ? fit.levels : [level]) {
      tables.push((await runSliced(associationsOf(fit, name, { species }))).toTable({ support }));
    }
    await printTable(ResultTable.stack(tables), format);
  },
};
