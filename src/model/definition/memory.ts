// Roughly how much memory a fit of a model takes.
import { hurdleSpecies, regressionsOf, STORED_PARAMETERS } from '../../families';
import type { Spec } from '../../spec/spec';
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

function memoryOf(spec: Spec): MemoryEstimate {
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

export function estimateMemory({ spec }: Pick<ModelDefinition, 'spec'>): MemoryEstimate {
  const first = memoryOf(spec);
  const { detection, responses } = spec;
  const species = detection ? spec.species : hurdleSpecies(spec.species).map((j) => spec.species[j]);
  if (species.length === 0) return first;
  const second = memoryOf(
    detection
      ? { ...detection, species, levels: [] }
      : {
          species,
          responses: { ...responses, columns: species.length },
          fixed: { ...spec.fixed, ...spec.presence },
          // The scores are the first predictor's.
          levels: spec.levels.map((level) => ({ ...level, units: 0, space: undefined })),
        },
  );
  const both = (key: keyof MemoryEstimate) => first[key] + second[key];
  return {
    shared: both('shared'),
    perChain: both('perChain'),
    perDraw: both('perDraw'),
    perSiteDraw: both('perSiteDraw'),
  };
}
