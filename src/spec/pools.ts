import type { FamilyParameterSpec, SpeciesSpec } from './spec';

function isPooled(parameter: FamilyParameterSpec | undefined): boolean {
  return parameter?.kind === 'estimated' && parameter.scale !== undefined;
}

/** The first species of each family that shares a scale, in the order in which the core records the scales. */
export function firstOfEachPool(
  species: readonly SpeciesSpec[],
  parameter: 'dispersion' | 'zeroInflation',
): number[] {
  const firsts = new Map<string, number>();
  species.forEach((spec, j) => {
    if (isPooled(spec[parameter]) && !firsts.has(spec.family)) firsts.set(spec.family, j);
  });
  return [...firsts.values()];
}
