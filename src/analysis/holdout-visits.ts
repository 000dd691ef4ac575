// The visits to some of the sites. A site's visits are never split between folds.
import { rowsAt } from '../matrix/rows';
import type { ModelDefinition } from '../model/definition';
import type { SiteVisits } from '../model/new-sites/matrices';
import { type Pausable, repeat } from '../work/turns';

function* subset({ siteOfVisit, responses, design }: SiteVisits, sites: readonly number[]) {
  const places = new Map(sites.map((site, at) => [site, at]));
  const kept: number[] = [];
  yield* repeat(siteOfVisit.length, 32, (visit) => places.has(siteOfVisit[visit]) && kept.push(visit));
  const visits: SiteVisits = {
    siteOfVisit: Int32Array.from(kept, (visit) => places.get(siteOfVisit[visit]) ?? 0),
    responses: yield* rowsAt(responses, kept),
    design: yield* rowsAt(design, kept),
  };
  return { kept, visits };
}

export function* visitsTo(
  all: SiteVisits | undefined,
  sites: readonly number[],
): Pausable<SiteVisits | undefined> {
  return all && (yield* subset(all, sites)).visits;
}

/** `fold` has only these sites of the whole model, but as yet all its visits. */
export function* withOwnVisits(fold: ModelDefinition, sites: readonly number[]): Pausable<ModelDefinition> {
  const { spec, detection: names } = fold;
  if (!spec.detection || !names) return fold;
  const { fixed } = spec.detection;
  const { kept, visits } = yield* subset({ ...spec.detection, design: fixed.designs[0] }, sites);
  const { design, ...rest } = visits;
  return {
    ...fold,
    spec: { ...spec, detection: { ...rest, fixed: { ...fixed, designs: [design] } } },
    detection: { ...names, visits: kept.map((visit) => names.visits[visit]) },
  };
}
