// Which of the core's quantities belong to a second linear predictor.
import { type PartName, STORED_PARAMETERS } from '../families';
import { PART_SUFFIXES } from '../model/definition/parts';
import type { StoredQuantity } from '../spec/sampling';

/**
 * `own` are the part's, under the names that they would have in a model of their own. `shared` are those of the
 * whole that it has no version of, such as the factors' scores.
 */
export function partQuantities(
  quantities: readonly StoredQuantity[],
  part: PartName,
): Record<'own' | 'shared', StoredQuantity[]> {
  const suffix = new RegExp(`${PART_SUFFIXES[part]}(?=\\.|$)`);
  const own = quantities
    .filter(({ name }) => suffix.test(name))
    .map((quantity) => ({ ...quantity, name: quantity.name.replace(suffix, '') }));
  const taken = new Set([
    ...own.map(({ name }) => name),
    ...STORED_PARAMETERS.flatMap(({ drawName }) => [drawName, `${drawName}Scale`]),
  ]);
  const isShared = ({ name }: StoredQuantity) =>
    part === 'presence' && !suffix.test(name) && !taken.has(name);
  return { own, shared: quantities.filter(isShared) };
}
