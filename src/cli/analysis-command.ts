import type { FittedModel } from '../fit/fitted-model';
import type { Arguments, Command } from './command';
import { openPart, PART_OPTION } from './fit-output';
import { formatOf, printResult } from './output';

/** A command that reads one fit and prints one table. */
export function analysisCommand(
  help: Omit<Command, 'positionals' | 'run'>,
  analyse: (fit: FittedModel, given: Arguments) => Promise<Parameters<typeof printResult>[0]>,
): Command {
  return {
    ...help,
    options: { ...help.options, ...PART_OPTION },
    positionals: ['FIT'],
    async run(given) {
      const format = formatOf(given);
      const result = await analyse(await openPart(given.positionals[0], given), given);
      await printResult(result, format);
    },
  };
}
