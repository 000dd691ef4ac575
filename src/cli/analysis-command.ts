import type { FittedModel } from '../fit/fitted-model';
import type { Arguments, Command } from './command';
import { openFit } from './fit-output';
import { formatOf, printResult } from './output';

/** A command that reads one fit and prints one table. */
export function analysisCommand(
  help: Omit<Command, 'positionals' | 'run'>,
  analyse: (fit: FittedModel, given: Arguments) => Promise<Parameters<typeof printResult>[0]>,
): Command {
  return {
    ...help,
    positionals: ['FIT'],
    async run(given) {
      const format = formatOf(given);
      const result = await analyse(await openFit(given.positionals[0]), given);
      await printResult(result, format);
    },
  };
}
