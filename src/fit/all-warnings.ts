import type { Fit } from './fit';

/** What casts doubt on any result of a fit: the model's warnings, then the run's. */
export function allWarnings({ definition, convergence, warnings }: Fit): string[] {
  return [...definition.warnings, ...(convergence.converged ? [] : [convergence.message]), ...warnings];
}
