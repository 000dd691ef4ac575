// Splits a model into the sites that a fold is fitted to and those that it predicts.
import { regressionsOf } from '../families';
import type { Matrix } from '../matrix';
import { rowsAt, rowsIfAny, rowsOfEach } from '../matrix/rows';
import type { ModelDefinition } from '../model/definition';
import { requireWhole } from '../model/definition/parts';
import { randomEffects } from '../model/definition/random-effects';
import { UnitNumbers, unobservedAsNew } from '../model/new-sites/known-units';
import { fittedSites, type NewSites, type NewUnits } from '../model/new-sites/matrices';
import type { FamilyDesigns, Spec } from '../spec/spec';
import { fixedTerm, randomTerms } from '../terms';
import type { RandomTerm, Subset } from '../terms/term';
import { listOf, type Pausable, repeat } from '../work/turns';
import { visitsTo, withOwnVisits } from './holdout-visits';

export interface Holdout {
  readonly training: ModelDefinition;
  /** The sites that it has. */
  readonly kept: readonly number[];
  readonly sites: NewSites;
  /** The same for every fold: covariates from all over the survey, each at a unit of which nothing is known. */
  readonly reference: NewSites;
}

const MOST_REFERENCE_SITES = 200;

/** At most `most` of the indices below `count`, evenly spaced. */
export function spread(count: number, most: number): number[] {
  const length = Math.min(count, most);
  return Array.from({ length }, (_, at) => Math.floor((at * count) / length));
}

function namesAt(names: readonly string[], indices: readonly number[]): Pausable<string[]> {
  return listOf(indices.length, 16, (at) => names[indices[at]]);
}

/** The units that keep a site in the fold's fit. */
function* keptUnits({ unitOfSite }: RandomTerm, sites: readonly number[]): Pausable<Subset> {
  const numbers = new UnitNumbers<number>();
  const own = new Int32Array(sites.length);
  yield* repeat(sites.length, 16, (at) => (own[at] = numbers.numberOf(sites[at], unitOfSite[sites[at]])));
  return { sites, units: numbers.firstSites.map((site) => unitOfSite[site]), unitOfSite: own };
}

/** Each site gets a new unit of its own, which has no place. */
function* unknownUnits(term: RandomTerm, known: number, sites: readonly number[]): Pausable<NewUnits> {
  return {
    unitOfSite: Int32Array.from(sites, (_, at) => known + at),
    names: sites.map((site) => `reference ${site}`),
    ...(term.asNew && (yield* term.asNew(sites.map((site) => term.unitOfSite[site])))),
  };
}

type SiteRows = Pick<NewSites, 'offset' | 'slopes' | keyof FamilyDesigns | 'trials'>;

/** The fields with a row per site that a spec and new sites have in common. */
function* siteRows(from: SiteRows, sites: number, rows: readonly number[]): Pausable<SiteRows> {
  const trials = from.trials && { rows: sites, columns: from.trials.length / sites, values: from.trials };
  const designs: Partial<Record<keyof FamilyDesigns, Matrix>> = {};
  for (const { design, matrix } of regressionsOf(from)) designs[design] = yield* rowsAt(matrix, rows);
  return {
    offset: yield* rowsIfAny(from.offset, rows),
    slopes: yield* rowsIfAny(from.slopes, rows),
    ...designs,
    trials: (yield* rowsIfAny(trials, rows))?.values,
  };
}

function* trainingSpec(spec: Spec, rows: readonly number[], kept: readonly Subset[]): Pausable<Spec> {
  let fold: Spec = {
    ...spec,
    ...(yield* siteRows(spec, spec.responses.rows, rows)),
    responses: yield* rowsAt(spec.responses, rows),
    ...(yield* fixedTerm(spec).subset(rows)),
  };
  for (const [r, term] of randomTerms(spec).entries())
    fold = { ...fold, ...(yield* term.subset(kept[r], fold)) };
  return fold;
}

/** Scalings, bases, knots and priors stay those of the whole model, so that each fold fits the same one. */
export function* holdOut(definition: ModelDefinition, heldOut: readonly number[]): Pausable<Holdout> {
  const { spec, siteGroups, sites } = definition;
  requireWhole(definition, 'Cross-validation');
  const isHeldOut = new Uint8Array(sites.length);
  yield* repeat(heldOut.length, 4, (at) => (isHeldOut[heldOut[at]] = 1));
  const training: number[] = [];
  yield* repeat(sites.length, 16, (site) => isHeldOut[site] || training.push(site));
  const referenceRows = spread(sites.length, MOST_REFERENCE_SITES);
  const [all, effects] = [fittedSites(definition), randomEffects(definition)];
  const [kept, keptNames, listed, unknown]: [Subset[], string[][], NewUnits[], NewUnits[]] = [[], [], [], []];
  for (const [r, term] of randomTerms(spec).entries()) {
    kept.push(yield* keptUnits(term, training));
    keptNames.push(yield* namesAt(effects[r].units, kept[r].units));
    listed.push({ unitOfSite: Int32Array.from(heldOut, (site) => term.unitOfSite[site]), names: [] });
    unknown.push(yield* unknownUnits(term, kept[r].units.length, referenceRows));
  }
  const { length } = spec.levels;
  function* sitesAt(rows: readonly number[], units: readonly NewUnits[]): Pausable<NewSites> {
    return {
      ...(yield* siteRows(all, all.sites.length, rows)),
      sites: yield* namesAt(sites, rows),
      designs: yield* rowsOfEach(all.designs, rows),
      reducedRank: yield* rowsIfAny(all.reducedRank, rows),
      visits: yield* visitsTo(all.visits, rows),
      levels: units.slice(0, length),
      groups: units.at(length),
    };
  }
  const withAllVisits = {
    ...definition,
    spec: yield* trainingSpec(spec, training, kept),
    sites: yield* namesAt(sites, training),
    levels: definition.levels.map((level, r) => ({ ...level, units: keptNames[r] })),
    siteGroups: siteGroups && { ...siteGroups, labels: keptNames[length] },
    studyDesign: undefined,
    warnings: [],
  };
  const fold = {
    definition: yield* withOwnVisits(withAllVisits, training),
    kept: kept.map(({ units }) => units),
  };
  return {
    training: fold.definition,
    kept: training,
    sites: yield* unobservedAsNew(definition, yield* sitesAt(heldOut, listed), fold),
    reference: yield* sitesAt(referenceRows, unknown),
  };
}
