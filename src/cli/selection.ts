import type { FittedModel } from '../fit/fitted-model';
import { type Selection, speciesAmong } from '../fit/selection';
import type { ResultTable } from '../output/result-table';
import type { Arguments, Options } from './command';

export const SELECTION_OPTIONS: Options = {
  species: { value: 'NAME', help: 'Only this species; repeat it for more', repeats: true },
  level: { value: 'NAME', help: 'Only this random level' },
};

export function selectionOf(given: Arguments): Selection {
  return { species: given.listIfAny('species'), level: given.text('level') };
}

/** The species of --species as the fit spells them, if it was given. Call it before long work. */
export function speciesOf(fit: FittedModel, given: Arguments): string[] | undefined {
  if (!given.has('species')) return undefined;
  return speciesAmong(fit.species, given.list('species')).map((j) => fit.species[j]);
}

/** The rows whose column `species` holds one of these, or without any the table itself. */
export function rowsOfSpecies(table: ResultTable, species: readonly string[] | undefined): ResultTable {
  if (!species) return table;
  return table.pick(
    table.column('species').flatMap((name, row) => (species.includes(String(name)) ? row : [])),
  );
}
