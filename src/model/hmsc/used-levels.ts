// The entries of ranLevels that the model takes.
import { InputError } from '../../support/errors';
import { listNames, quote, suggest } from '../../text';
import type { Arguments, LevelArguments } from './options';

export function usedLevels({
  ranLevels = new Map<string, LevelArguments>(),
  ranLevelsUsed,
}: Arguments): [string, LevelArguments][] {
  const names = [...ranLevels.keys()];
  return [...new Set([ranLevelsUsed ?? names].flat())].map((name) => {
    const level = ranLevels.get(name);
    if (level) return [name, level];
    const known = names.length > 0 ? `Its levels are ${listNames(names)}.` : 'It is empty.';
    throw new InputError(
      `ranLevelsUsed names ${quote(name)}, which is not in ranLevels.${suggest(name, names)} ${known}`,
    );
  });
}
