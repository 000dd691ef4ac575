// The data of a jsdm's Stan program, in the JSON layout that CmdStan reads.
import { regressionsOf, responseKind } from '../families';
import { rowsOf } from '../matrix/algebra';
import type { ModelDefinition } from '../model/definition';
import { InputError } from '../support/errors';

const LARGEST_COUNT = 2 ** 31 - 1;

export function stanData({ spec, jsdm }: ModelDefinition): Record<string, unknown> {
  const { responses, trials, offset, siteIntercept } = spec;
  const isTooLarge = (count: number) => count > LARGEST_COUNT;
  if (
    responseKind(spec.species[0]) !== 'continuous' &&
    (responses.values.some(isTooLarge) || trials?.some(isTooLarge))
  ) {
    throw new InputError(
      `Y or Ntrials holds a count above ${LARGEST_COUNT}, the largest that Stan can hold.`,
    );
  }
  const [design] = spec.fixed.designs;
  const [{ loadings }] = spec.levels;
  const Y = rowsOf(responses);
  return {
    N: responses.rows,
    S: responses.columns,
    Y: Y.map((row) => row.map((cell) => (Number.isNaN(cell) ? 0 : cell))),
    observed: Y.map((row) => row.map((cell) => (Number.isNaN(cell) ? 0 : 1))),
    ...(trials && {
      Ntrials: trials.length > responses.rows ? rowsOf({ ...responses, values: trials }) : Array.from(trials),
    }),
    K: design.columns,
    X: rowsOf(design),
    ...(offset && { Loff: rowsOf(offset) }),
    ...(siteIntercept &&
      jsdm?.siteIntercept === 'grouped' && {
        G: siteIntercept.groups,
        site_groups: Array.from(siteIntercept.groupOfSite, (group) => group + 1),
      }),
    ...(loadings.kind === 'triangular' && { D: loadings.factors }),
    ...Object.fromEntries(
      regressionsOf(spec).flatMap(({ prefix, matrix }): [string, unknown][] => [
        [`${prefix}_K`, matrix.columns],
        [`${prefix}_X`, rowsOf(matrix)],
      ]),
    ),
  };
}
