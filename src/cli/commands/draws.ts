import { PARAMETERS } from '../../families';
import { drawsCsv } from '../../fit/draws-csv';
import { idleSelection, MOST_CELLS, select } from '../../fit/selection';
import { runSliced } from '../../fit/steps';
import type { Command } from '../command';
import { openFit } from '../fit-output';
import { note, print, warn } from '../output';
import { SELECTION_OPTIONS, selectionOf } from '../selection';

/** Written unasked beside the identified parameters, even where they are fixed or can trade places. */
const ALSO_BY_DEFAULT = [...PARAMETERS.map(({ name }) => name), 'alpha'];

export const command: Command = {
  summary: 'Write the draws as CSV',
  description:
    "The layout is the one that R's posterior::as_draws_df reads: .chain, .iteration, then a column per cell. " +
    'Without names, writes what `summary` shows, and Omega and alpha. Omega has each pair in both orders, and ' +
    '--species keeps the cells whose species are all among those named.',
  positionals: ['FIT', '[PARAMETER...]'],
  options: SELECTION_OPTIONS,
  examples: [
    'sympatry draws survey.fit Beta rho > draws.csv',
    'sympatry draws survey.fit Omega --species Brachy --species PHTH',
  ],
  async run(given) {
    const [path, ...names] = given.positionals;
    const fit = await openFit(path);
    const selection = selectionOf(given);
    const skipsOmega = (selection.species ?? fit.species).length ** 2 > MOST_CELLS && fit.levels.length > 0;
    if (skipsOmega && names.length === 0)
      note('Omega is left out, as it has too many cells. Ask for it with --species.');
    const usual = fit.blocks
      .filter(({ name }) => !(skipsOmega && name === 'Omega'))
      .filter(({ name, role }) => role !== undefined || ALSO_BY_DEFAULT.includes(name))
      .filter(({ level }) => level === undefined || level === (selection.level ?? level))
      .map(({ name }) => name);
    const selected = await runSliced(
      select(fit.record, fit.blocks, names.length > 0 ? names : usual, selection),
    );
    idleSelection(selected, selection).forEach(warn);
    const thinned = selected.find(({ block }) => block.growsWithSites);
    if (thinned && fit.run.siteThin > fit.run.thin) {
      note(
        `Only one draw in ${fit.run.siteThin / fit.run.thin} has ${thinned.block.name}; those are written.`,
      );
    }
    for await (const piece of drawsCsv(fit.record, selected)) await print(piece);
  },
};
