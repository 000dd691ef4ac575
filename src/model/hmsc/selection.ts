// One entry of XSelect.
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { SelectionSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { listNames, quote, suggest } from '../../text';
import type { DesignDefinition } from '../definition';
import { alignValues, type Axis } from '../inputs/align';
import type { SelectionArguments } from './options';

function columnsNamed(
  given: string | number,
  place: string,
  { columns, terms }: DesignDefinition,
): readonly number[] {
  const known = `X has ${counted(columns.length, 'column')}: ${listNames(columns, 20)}.`;
  if (typeof given === 'number') {
    if (given <= columns.length) return [given - 1];
    throw new InputError(`${place} holds the position ${given}, but ${known}`);
  }
  if (columns.includes(given)) return [columns.indexOf(given)];
  const term = terms.find(({ label }) => label === given);
  if (term) return term.columns;
  const hint = suggest(given, [...columns, ...terms.map(({ label }) => label)]);
  throw new InputError(
    `${place} holds ${quote(given)}, which is neither a column of X nor a term.${hint} ${known}`,
  );
}

export function buildSelection(
  { covGroup, spGroup, q }: SelectionArguments,
  place: string,
  design: DesignDefinition,
  species: Axis,
  findings: Findings,
): { spec: SelectionSpec; groupNames: string[] } {
  const columns = new Set(
    [covGroup].flat().flatMap((each) => columnsNamed(each, `${place}.covGroup`, design)),
  );
  if (columns.size === 0) throw new InputError(`${place}.covGroup is empty. Name at least one column of X.`);

  const groups =
    spGroup === undefined
      ? species.names.map((_, j) => j + 1)
      : alignValues(spGroup, species, `${place}.spGroup`, findings);
  const members = new Map<number, string[]>(groups.map((group) => [group, []]));
  groups.forEach((group, j) => members.get(group)?.push(species.names[j]));
  const groupNames = Array.from({ length: members.size }, (_, index) => {
    const names = members.get(index + 1);
    if (!names)
      throw new InputError(
        `${place}.spGroup has no species in group ${index + 1}. Number the groups 1, 2 … without a gap.`,
      );
    return names.length === 1 ? names[0] : `group ${index + 1}`;
  });

  const given = [q].flat();
  if (given.length !== 1 && given.length !== members.size) {
    throw new InputError(
      `${place}.q has ${counted(given.length, 'entry', 'entries')} for ${counted(members.size, 'group')} ` +
        'of species. Give one for all, or one for each.',
    );
  }
  const spec = {
    columns: Int32Array.from(columns).sort(),
    groups: Int32Array.from(groups, (group) => group - 1),
    probabilities: Float64Array.from(groupNames, (_, group) => given[group % given.length]),
  };
  return { spec, groupNames };
}
