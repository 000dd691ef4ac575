import { compare } from '../../analysis/compare';
import { loadFit } from '../../fit/file/load';
import type { Fit } from '../../fit/fit';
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
    const fits = new Map<string, Fit>();
    for (const path of given.positionals) {
      if (fits.has(path)) throw new InputError(`${path} is given twice. Name each fit once.`);
      fits.set(path, await loadFit(path));
    }
    await printResult(await compare(fits, { ...analysisOptionsOf(given), criterion }), format);
  },
};
