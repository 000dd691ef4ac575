import type { Selection } from '../fit/selection';
import type { Arguments, OptionSpec } from './command';

export const SELECTION_OPTIONS: Readonly<Record<string, OptionSpec>> = {
  species: { value: 'NAME', help: 'Only this species; repeat it for more', repeats: true },
  level: { value: 'NAME', help: 'Only this random level' },
};

export function selectionOf(given: Arguments): Selection {
  return { species: given.has('species') ? given.list('species') : undefined, level: given.text('level') };
}
