// Roughly how much memory a fit of a model takes.
import { regressionsOf, STORED_PARAMETERS } from '../../families';
import { fixedTerm, randomTerms } from '../../terms';
import { DOUBLE, SINGLE, type TermSize } from '../../terms/term';
import type { ModelDefinition } from './index';

/** In bytes. */
export interface MemoryEstimate {
  /** The model itself, and the set-up that all chains share. */
  readonly shared: number;
  readonly perChain: number;
  /** A stored draw of the quantities that do not grow with the sites, and of those that do. */
  readonly perDraw: number;
  readonly perSiteDraw: number;
}

export function estimateMemory({ spec }: Pick<ModelDefinition, 'spec'>): MemoryEstimate {
  const { rows: sites, columns: species } = spec.responses;

  const cells = sites * species;

  const familyRows = regressionsOf(spec).reduce(
    (total, { matrix }) => total + matrix.columns,
    STORED_PARAMETERS.filter(({ key, extent }) => !extent && spec.species.some((each) => key in each)).length,
  );
  const terms = [fixedTerm(spec), ...randomTerms(spec)];
  const sum = (part: keyof TermSize) => terms.reduce((total, { size }) => total + (size[part] ?? 0), 0);
  const [draw, siteDraw] = [familyRows * species + sum('draw'), sum('siteDraw')];
  return {
    // The core keeps its own copy of the inputs.
    shared: (cells + sum('inputs')) * (DOUBLE + SINGLE) + sum('shared'),
    perChain: 3 * cells * SINGLE + 8 * (draw + siteDraw) * DOUBLE + sum('perChain'),
    perDraw: draw * SINGLE,
    perSiteDraw: siteDraw * SINGLE,
  };
}
