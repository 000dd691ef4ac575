import { compareFits } from '../../analysis/compare';
import { readFit } from '../../fit/file/load';
import type { FittedModel } from '../../fit/fitted-model';
import { InputError } from '../../support/errors';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';
import type { Command } from '../command';
import { formatOf, printResult } from '../output';

export const command: Command = {
  summary: 'Rank fits of the same responses by LOO or WAIC',
  description: 'The best comes first. A difference within about two standard errors decides nothing.',
  positionals: ['FIT', 'FIT...'],
  options: { criterion: { value: 'NAME', help: 'loo (the default) or waic' }, ...ANALYSIS_OPTIONS },
  examples: ['sympatry compare simple.fit quadratic.fit'],
  async run(given) {
    const [format, criterion] = [formatOf(given), given.choice('criterion', ['loo', 'waic'])];
    const fits = new Map<string, FittedModel>();
    for (const path of given.positionals) {
      if (fits.has(path)) throw new InputError(`${path} is given twice. Name each fit once.`);
      fits.set(path, await readFit(path));
    }
    await printResult(await compareFits([...fits], { ...analysisOptionsOf(given), criterion }), format);
  },
};
