// A model's levels and site groups in one form.
import type { LevelSpec } from '../../spec/spec';
import { groupTerm } from '../../terms';
import type { LevelDefinition, ModelDefinition } from './index';

export interface RandomEffect {
  readonly name: string;
  /** The column that names the units of new sites. Without one, every new site is a new unit. */
  readonly column?: string;
  /** Whether its units are the fit's sites, so that a site's own name says which it is in. */
  readonly unitsAreSites: boolean;
  readonly units: readonly string[];
  readonly unitOfSite: Int32Array;
  readonly level?: LevelDefinition;
  readonly spec?: LevelSpec;
}

function columnOf({ name, column = name, source }: LevelDefinition): string | undefined {
  if (source?.kind === 'groups') return source.columns.join(':');
  return source?.kind === 'sites' ? undefined : column;
}

/** In the order of the core's list: the levels, then the site groups. */
export function randomEffects({ kind, levels, siteGroups, spec }: ModelDefinition): RandomEffect[] {
  const effects = levels.map((level, r): RandomEffect => ({
    name: level.name,
    column: columnOf(level),
    unitsAreSites: kind === 'jsdm',
    units: level.units,
    unitOfSite: spec.levels[r].unitOfSite,
    level,
    spec: spec.levels[r],
  }));
  const groups = groupTerm(spec);
  if (!groups || !siteGroups) return effects;
  const { column, labels } = siteGroups;
  return effects.concat({
    name: groups.name ?? column ?? 'Random',
    column: column ?? 'site',
    unitsAreSites: column === undefined,
    units: labels,
    unitOfSite: groups.unitOfSite,
  });
}
