import { compareFits } from '../../analysis/compare';
import { readFit } from '../../fit/file/load';
import type { FittedModel } from '../../fit/fitted-model';
import { InputError } from '../../support/errors';
import { SEEDED_OPTIONS } from '../analysis-options';
import type { Command } from '../command';
import { asksForFolds, FOLD_OPTIONS, foldOptionsOf, REFIT_OPTIONS } from '../fold-options';
import { formatOf, printResult } from '../output';

export const command: Command = {
  summary: 'Rank fits of the same responses by LOO, WAIC or cross-validation',
  description: 'The best comes first. A difference within about two standard errors decides nothing.',
  positionals: ['FIT', 'FIT...'],
  options: {
    criterion: {
      value: 'NAME',
      help: 'loo (the default), waic, or cv, which any option of the folds implies',
    },
    ...FOLD_OPTIONS,
    ...REFIT_OPTIONS,
    ...SEEDED_OPTIONS,
  },
  examples: [
    'sympatry compare simple.fit quadratic.fit',
    'sympatry compare simple.fit spatial.fit --cross-validate',
  ],
  async run(given) {
    const [format, criterion] = [formatOf(given), given.choice('criterion', ['loo', 'waic', 'cv'])];
    if (given.has('cross-validate') && criterion !== undefined && criterion !== 'cv')
      throw new InputError(`--cross-validate does not go with --criterion ${criterion}. Leave one out.`);
    const options = {
      ...(await foldOptionsOf(given)),
      criterion: criterion ?? (asksForFolds(given) ? 'cv' : 'loo'),
    };
    const fits = new Map<string, FittedModel>();
    for (const path of given.positionals) {
      if (fits.has(path)) throw new InputError(`${path} is given twice. Name each fit once.`);
      fits.set(path, await readFit(path));
    }
    await printResult(await compareFits([...fits], options), format);
  },
};
