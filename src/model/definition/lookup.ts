// What follows from a definition, and so is not stored in it.
import type { Matrix, Scaling } from '../../matrix';
import { groupTerm } from '../../terms';
import type { DesignColumn, DesignDefinition, ModelDefinition, TermDefinition } from './index';

/** The rows of Beta: the columns of X, then the reduced-rank columns. */
export function coefficientNames({ covariates, spec }: ModelDefinition): string[] {
  const rank = spec.fixed.reducedRank?.rank ?? 0;
  return [...covariates.columns, ...Array.from({ length: rank }, (_, k) => `XRRR_${k + 1}`)];
}

/** The terms s(). */
export function curveTerms({ terms }: DesignDefinition): Required<TermDefinition>[] {
  return terms.flatMap(({ penalised, ...term }) => (penalised ? { ...term, penalised } : []));
}

/** The columns that bend a curve. Only together do their coefficients mean anything. */
export const penalisedColumns = (design: DesignDefinition): number[] =>
  curveTerms(design).flatMap(({ penalised }) => penalised);

/** The columns of the study design by name: the levels, the site groups, and the rest. */
export function designColumns({
  levels,
  siteGroups,
  spec,
  studyDesign,
}: ModelDefinition): Map<string, DesignColumn> {
  const columns = levels.map(({ name, units }, r) => ({
    name,
    levels: units,
    codes: spec.levels[r].unitOfSite,
  }));
  const codes = groupTerm(spec)?.unitOfSite;
  if (siteGroups?.column !== undefined && codes)
    columns.push({ name: siteGroups.column, levels: siteGroups.labels, codes });
  return new Map([...columns, ...(studyDesign ?? [])].map((column) => [column.name, column]));
}

/** Undoes a scaling. Without one, the matrix itself is returned. */
export function unscaled(matrix: Matrix, scaling: Scaling | undefined): Matrix {
  if (!scaling) return matrix;
  const { rows, columns } = matrix;
  const values = new Float64Array(rows * columns);
  for (let k = 0; k < columns; k++) {
    const [centre, scale] = [scaling.centres[k], scaling.scales[k]];
    for (let at = k * rows; at < (k + 1) * rows; at++) values[at] = matrix.values[at] * scale + centre;
  }
  return { rows, columns, values };
}
