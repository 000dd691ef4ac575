// Points out levels whose labels make them crossed, since labels that restart in each larger unit do so too.
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { quote } from '../../text';
import type { Wording } from '../definition/wording';
import type { Grouping } from '../inputs/align';

export interface NamedGrouping extends Grouping {
  readonly name: string;
}

/** Roughly from large to small. Two levels of places can hardly be crossed, as places and years can. */
const PLACES = (
  'region area landscape island catchment watershed river stream lake reserve forest farm reef beach ' +
  'location locality site stand field pond route block station transect plot subplot point tree ' +
  'quadrat trap core sample replicate rep'
).split(' ');

function rankAsPlace(name: string): number {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  const stem = words.replace(/[\s_.]*(id|no|nr|num|number|code|name)$/, '').replace(/[\s_.]|s$/g, '');
  return PLACES.indexOf(stem);
}

function pairCount(first: Grouping, second: Grouping): number {
  const pairs = new Set<number>();
  first.codes.forEach((code, site) => pairs.add(code * second.levels.length + second.codes[site]));
  return pairs.size;
}

function remarkOnPair(
  outer: NamedGrouping,
  inner: NamedGrouping,
  wording: Wording,
  findings: Findings,
): void {
  const most = Math.max(outer.levels.length, inner.levels.length);
  if (most === outer.codes.length) return;
  const pairs = pairCount(outer, inner);
  if (pairs === most) return;
  const remark =
    `The levels ${quote(outer.name)} and ${quote(inner.name)} are crossed: a label of ${quote(inner.name)} ` +
    `is the same unit in every ${quote(outer.name)}, which makes ${counted(inner.levels.length, 'unit')}. ` +
    `If it is nested, ${wording.nesting(outer.name, inner.name)}, which has ${counted(pairs, 'unit')}.`;
  if (rankAsPlace(outer.name) >= 0 && rankAsPlace(inner.name) >= 0) findings.warn(remark);
  else findings.note(remark);
}

export function remarkOnCrossing(
  levels: readonly NamedGrouping[],
  wording: Wording,
  findings: Findings,
): void {
  const plain = levels.filter(({ name }) => !name.includes(':'));
  plain.forEach((second, at) => {
    for (const first of plain.slice(0, at)) {
      const isReversed = rankAsPlace(second.name) >= 0 && rankAsPlace(first.name) > rankAsPlace(second.name);
      if (isReversed) remarkOnPair(second, first, wording, findings);
      else remarkOnPair(first, second, wording, findings);
    }
  });
}
