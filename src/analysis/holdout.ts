// Splits a model into the sites that a fold is fitted to and those that it predicts.
import { regressionsOf } from '../families';
import type { Matrix } from '../matrix';
import { rowsAt, rowsIfAny, rowsOfEach } from '../matrix/rows';
import type { ModelDefinition } from '../model/definition';
import { requireWhole } from '../model/definition/parts';
import { randomEffects } from '../model/definition/random-effects';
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

/** The units that keep a site in the fold's fit, and those that only held-out sites have, which are new to it. */
interface UnitSplit {
  readonly kept: Subset;
  readonly keptNames: readonly string[];

  readonly heldOut: NewUnits;
  readonly reference: NewUnits;
}

type Rows = Readonly<Record<'training' | 'heldOut' | 'reference', readonly number[]>>;

function* splitUnits(term: RandomTerm, names: readonly string[], rows: Rows): Pausable<UnitSplit> {
  const { unitOfSite } = term;
  const renumbered = new Int32Array(names.length).fill(-1);
  let count = 0;
  function* number(sites: readonly number[]): Pausable<[added: number[], ofSites: Int32Array]> {
    const added: number[] = [];
    const ofSites = new Int32Array(sites.length);
    yield* repeat(sites.length, 16, (at) => {
      const unit = unitOfSite[sites[at]];
      if (renumbered[unit] < 0) {
        renumbered[unit] = count++;
        added.push(unit);
      }
      ofSites[at] = renumbered[unit];
    });
    return [added, ofSites];
  }
  const [kept, ofTraining] = yield* number(rows.training);
  const [unseen, ofHeldOut] = yield* number(rows.heldOut);

  return {
    kept: { sites: rows.training, units: kept, unitOfSite: ofTraining },
    keptNames: yield* namesAt(names, kept),
    heldOut: {
      unitOfSite: ofHeldOut,
      names: yield* namesAt(names, unseen),
      ...(term.asNew && (yield* term.asNew(unseen, kept))),
    },
    reference: {
      unitOfSite: Int32Array.from(rows.reference, (_, at) => kept.length + at),
      names: rows.reference.map((site) => `reference ${site}`),
      ...(term.asNew && (yield* term.asNew(rows.reference.map((site) => unitOfSite[site])))),
    },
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

function* trainingSpec(spec: Spec, rows: readonly number[], splits: readonly UnitSplit[]): Pausable<Spec> {
  let fold: Spec = {
    ...spec,
    ...(yield* siteRows(spec, spec.responses.rows, rows)),
    responses: yield* rowsAt(spec.responses, rows),
    ...(yield* fixedTerm(spec).subset(rows)),
  };
  for (const [r, term] of randomTerms(spec).entries())
    fold = { ...fold, ...(yield* term.subset(splits[r].kept, fold)) };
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
  const rows = { training, heldOut, reference: spread(sites.length, MOST_REFERENCE_SITES) };
  const all = fittedSites(definition);
  const effects = randomEffects(definition);
  const splits: UnitSplit[] = [];
  for (const [r, term] of randomTerms(spec).entries())
    splits.push(yield* splitUnits(term, effects[r].units, rows));
  const [levels, groups] = [splits.slice(0, spec.levels.length), splits.at(spec.levels.length)];
  function* sitesOf(part: 'heldOut' | 'reference'): Pausable<NewSites> {
    return {
      ...(yield* siteRows(all, all.sites.length, rows[part])),
      sites: yield* namesAt(sites, rows[part]),
      designs: yield* rowsOfEach(all.designs, rows[part]),
      reducedRank: yield* rowsIfAny(all.reducedRank, rows[part]),
      visits: yield* visitsTo(all.visits, rows[part]),
      levels: levels.map((split) => split[part]),
      groups: groups?.[part],
    };
  }
  const fold = {
    ...definition,
    spec: yield* trainingSpec(spec, training, splits),
    sites: yield* namesAt(sites, training),
    levels: definition.levels.map((level, r) => ({ ...level, units: levels[r].keptNames })),
    siteGroups: siteGroups && groups && { ...siteGroups, labels: groups.keptNames },
    studyDesign: undefined,
    warnings: [],
  };
  return {
    training: yield* withOwnVisits(fold, training),
    kept: training,
    sites: yield* sitesOf('heldOut'),
    reference: yield* sitesOf('reference'),
  };
}
