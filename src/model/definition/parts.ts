// A model's second linear predictor as a model of its own, so that all that reads a model can read that too.
import { hurdleSpecies, type PartName, withNoise } from '../../families';
import { cellOf, type Matrix, matrixOf } from '../../matrix';
import type { DetectionSpec, PresenceSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { DesignDefinition, DetectionDefinition, ModelDefinition } from './index';

/** What the core adds to the names of a part's draws. */
export const PART_SUFFIXES = { presence: 'Presence', detection: 'Detection' } as const;

export function secondPartOf({ spec }: Pick<ModelDefinition, 'spec'>): PartName | undefined {
  return spec.presence ? 'presence' : spec.detection && 'detection';
}

function presenceModel(
  whole: ModelDefinition,
  presence: PresenceSpec,
  withResponses: boolean,
): ModelDefinition {
  const { spec, covariates } = whole;
  const members = hurdleSpecies(spec.species);
  const own = <Value>(list: readonly Value[]) => (list.length === 1 ? list : members.map((j) => list[j]));
  const presences = (amounts: Matrix) =>
    matrixOf(amounts.rows, members.length, (i, k) => Math.sign(cellOf(amounts, i, members[k])));
  const withOwnTables = ({ source, ...rest }: DesignDefinition): DesignDefinition => ({
    ...rest,
    // The offset is that of the amounts.
    source: source && { recipe: { ...source.recipe, offsets: [] }, tables: own(source.tables) },
  });
  return {
    ...whole,
    part: 'presence',
    spec: {
      responses: withResponses ? presences(spec.responses) : spec.responses,
      species: members.map(() => ({ family: 'probit', ...withNoise({ kind: 'fixed', value: 1 } as const) })),
      fixed: { ...spec.fixed, ...presence, designs: own(spec.fixed.designs) },
      levels: spec.levels,
      slopes: spec.slopes,
    },
    species: members.map((j) => whole.species[j]),
    families: members.map(() => 'probit'),
    covariates: withOwnTables(covariates),
    responseScaling: undefined,
    hasOffsetTable: undefined,
    trialsColumn: undefined,
  };
}

function detectionModel(
  { kind, species, traits, priors, matches, notes, warnings }: ModelDefinition,
  { responses, fixed }: DetectionSpec,
  { visits, covariates }: DetectionDefinition,
): ModelDefinition {
  return {
    kind,
    part: 'detection',
    spec: {
      responses,
      species: species.map(() => ({ family: 'binomial', usesTrials: false })),
      fixed,
      levels: [],
    },
    sites: visits,
    species,
    families: species.map(() => 'bernoulli'),
    covariates,
    traits,
    levels: [],
    priors,
    matches,
    notes,
    warnings,
  };
}

/** A probit model of the hurdle species, or a Bernoulli model of the visits. Its names alone need no responses. */
export function secondModel(
  whole: ModelDefinition,
  { withResponses = true } = {},
): ModelDefinition | undefined {
  const { presence, detection } = whole.spec;
  if (presence) return presenceModel(whole, presence, withResponses);
  return detection && whole.detection && detectionModel(whole, detection, whole.detection);
}

/** `purpose` starts the message. */
export function requireWhole({ part }: ModelDefinition, purpose: string): void {
  if (part)
    throw new InputError(`${purpose} needs the whole fit, but this is its ${part} part. Use the fit itself.`);
}
