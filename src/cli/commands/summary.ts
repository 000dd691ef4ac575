import { printFit } from '../../fit/fitted-model';
import { summaryOf } from '../../fit/queries';
import { runSliced } from '../../fit/steps';
import { printable } from '../../output/text';
import type { Command } from '../command';
import { openFit } from '../fit-output';
import { FORMAT_OPTION, formatOf, print, printResult } from '../output';
import { SELECTION_OPTIONS, selectionOf } from '../selection';

export const command: Command = {
  summary: 'Show means, intervals and convergence of the parameters',
  description:
    'Without names, shows the coefficients and the other identified parameters, except Omega. ' +
    'Support is the share of draws above 0.',
  positionals: ['FIT', '[PARAMETER...]'],
  options: { ...SELECTION_OPTIONS, ...FORMAT_OPTION },
  examples: [
    'sympatry summary survey.fit',
    'sympatry summary survey.fit Beta Gamma --format csv',
    'sympatry summary survey.fit Omega --species Brachy --species PHTH',
  ],
  async run(given) {
    const [[path, ...names], format] = [given.positionals, formatOf(given)];
    const fit = await openFit(path);
    const table = await runSliced(summaryOf(fit, names.length > 0 ? names : undefined, selectionOf(given)));
    if (format === 'text' && names.length === 0) {
      const heading = [...printFit(fit).split('\n'), `Parameters: ${fit.parameters.join(', ')}.`];
      await print(`${heading.map(printable).join('\n')}\n\n`);
    }
    await printResult({ toTable: () => table, warnings: table.notes }, format);
  },
};
