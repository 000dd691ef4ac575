// Summaries of coefficients, by covariate and by species or trait.
import type { FittedModel } from '../../fit/fitted-model';
import { summaryOf } from '../../fit/queries';
import { runSliced, type WorkOptions } from '../../fit/steps';
import { penalisedColumns } from '../../model/definition/lookup';
import { INTERCEPT } from '../../model/inputs/design';
import { inTurns, listOf } from '../../work/turns';
import type { Interval } from '../draw/rows';

export interface Coefficient extends Interval {
  /** The share of draws above 0. */
  readonly support: number;
}

export interface Coefficients {
  /** Species, or traits. */
  readonly rows: readonly string[];
  readonly columns: readonly { readonly name: string; readonly effects: readonly Coefficient[] }[];
}

/** The names of β and Γ in each kind of model. */
export const effectsName = (fit: FittedModel): string =>
  ({ community: 'Beta', hmsc: 'Beta', jsdm: 'betas', classic: 'paramX' })[fit.definition.kind];
export const traitEffectsName = (fit: FittedModel): string =>
  fit.definition.kind === 'classic' ? 'paramTr' : 'Gamma';

export function withoutIntercept<Column extends { name: string }>(
  columns: readonly Column[],
): readonly Column[] {
  const slopes = columns.filter(({ name }) => name !== INTERCEPT);
  return slopes.length > 0 ? slopes : columns;
}

/** Each interval leaves out 0 exactly when the sign has at least the given support. */
export async function coefficientsOf(
  fit: FittedModel,
  parameter: string,
  support: number,
  work: WorkOptions,
): Promise<Coefficients> {
  const table = await runSliced(summaryOf(fit, parameter, { probabilities: [1 - support, support] }), work);
  const quantiles = table.columns.filter((name) => name.startsWith('q'));
  const [mean, above, lower, upper] = ['mean', 'support', ...quantiles].map(
    (name) => table.column(name) as number[],
  );
  const [{ axes }] = fit.blocks.filter(({ name }) => name === parameter);
  const covariatesFirst = axes[0].name === 'covariate';
  const [covariates, rows] = (covariatesFirst ? axes : axes.toReversed()).map(({ labels }) => labels);
  const columnAt = (k: number) => ({
    name: covariates[k],
    effects: rows.map((_, j) => {
      const at = covariatesFirst ? k * rows.length + j : j * covariates.length + k;
      return { mean: mean[at], lower: lower[at], upper: upper[at], support: above[at] };
    }),
  });
  const columns = await inTurns(listOf(covariates.length, 64 * rows.length, columnAt), work.signal);
  if (!['Beta', 'BetaPresence', 'Gamma'].includes(parameter)) return { rows, columns };
  const bends = penalisedColumns(fit.definition.covariates);
  if (!fit.definition.reducedRank) return { rows, columns: columns.filter((_, k) => !bends.includes(k)) };

  // A reduced-rank coefficient has no scale or sign of its own. Its product with the weights has.
  const products =
    parameter !== 'Gamma'
      ? (await coefficientsOf(fit, parameter.replace('Beta', 'BetaRRR'), support, work)).columns
      : [];
  return { rows, columns: [...columns.slice(0, fit.definition.covariates.columns.length), ...products] };
}
