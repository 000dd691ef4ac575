// What follows from a definition, and so is not stored in it.
import type { Matrix } from '../spec/spec';
import type { ModelDefinition, Scaling } from './definition';

/** The rows of Beta: the columns of X, then the reduced-rank columns. */
export function coefficientNames({ covariates, spec }: ModelDefinition): string[] {
  const rank = spec.fixed.reducedRank?.rank ?? 0;
  return [...covariates.columns, ...Array.from({ length: rank }, (_, k) => `XRRR_${k + 1}`)];
}

export interface DesignColumn {
  readonly levels: readonly string[];
  /** Per site, an index into `levels`, or -1 for a gap. */
  readonly codes: Int32Array;
}

/** The columns of the study design by name: the levels, the site groups, and the rest. */
export function designColumns({ levels, siteGroups, spec, studyDesign }: ModelDefinition): Map<string, DesignColumn> {
  const columns = new Map<string, DesignColumn>();
  for (const column of studyDesign ?? []) if (column.kind !== 'number') columns.set(column.name, column);
  const groupOfSite = (spec.siteIntercept ?? spec.communityEffect)?.groupOfSite;
  if (siteGroups?.column !== undefined && groupOfSite) {
    columns.set(siteGroups.column, { levels: siteGroups.labels, codes: groupOfSite });
  }
  levels.forEach(({ name, units }, r) => columns.set(name, { levels: units, codes: spec.levels[r].unitOfSite }));
  return columns;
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
