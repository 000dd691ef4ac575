import type { Tabular } from '../analysis/results';
import type { Fit } from '../fit/fit';
import type { Arguments, Command } from './command';
import { openFit } from './fit-output';
import { formatOf, printTable } from './output';

/** A command that reads one fit and prints one table. */
export function analysisCommand(
  help: Omit<Command, 'positionals' | 'run'>,
  analyse: (fit: Fit, given: Arguments) => Promise<Pick<Tabular, 'toTable'>>,
): Command {
  return {
    ...help,
    positionals: ['FIT'],
    async run(given) {
      const format = formatOf(given);
      const result = await analyse(await openFit(given.positionals[0]), given);
      await printTable(result.toTable(), format);
    },
  };
}
