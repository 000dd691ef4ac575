// How much of the differences between species' niches their traits explain.
import type { FittedModel } from '../fit/fitted-model';
import { columnOf, type Matrix, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { coefficientNames, penalisedColumns, unscaled } from '../model/definition/lookup';
import { call } from '../native';
import { options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { inTurns } from '../work/turns';
import { ANALYSIS_RULES, type AnalysisOptions } from './options';
import { Posterior } from './posterior';
import type { TraitR2 } from './results';
import { standardisedDraws } from './standardised';
import { strided, tabular } from './tabular';

/** T unscaled, and those of its columns that differ between species. Absent if none does. */
export function traitsOf({ spec, traits }: ModelDefinition) {
  const { prior } = spec.fixed;
  if (prior.kind !== 'hierarchical' || !traits) return undefined;
  const matrix: Matrix = unscaled(prior.traits, traits.scaling);
  const varying = traits.columns
    .map((name, column) => ({ name, column }))
    .filter(({ column }) => moments(columnOf(matrix, column)).sd > 0);
  return varying.length > 0 ? { matrix, varying } : undefined;
}

/** @internal Also each covariate's value in each draw, chain after chain. */
export async function traitR2WithDraws(fit: FittedModel, options: AnalysisOptions) {
  const given = optionsRule(ANALYSIS_RULES).check(options, '');
  const traits = traitsOf(fit.definition);
  if (!traits) throw new InputError('R2T needs traits that differ between species, and the model has none.');
  const posterior = new Posterior(fit, given, { withScores: false });
  const rows = coefficientNames(fit.definition);
  const reported = (await inTurns(posterior.quantity('Beta'), given.signal)) ?? new Float32Array();
  const beta = await standardisedDraws(fit.definition, 'Beta', reported, given);
  const all = await call<Record<'values' | 'byDraw', Float64Array>>(
    'traitR2',
    {
      draws: posterior.draws,
      rows: rows.length,
      traits: traits.matrix,
      beta,
      gamma: await inTurns(posterior.quantity('Gamma'), given.signal),
    },
    given,
  );
  // Traits have no effect on the bends of a curve.
  const bends = penalisedColumns(fit.definition.covariates);
  const isShown = (_: unknown, row: number) => !bends.includes(row);
  const [covariates, values] = [rows.filter(isShown), all.values.filter(isShown)];
  const columns = [
    { name: 'covariate', values: covariates },
    { name: 'R2T', values, decimals: 3 },
  ];
  const result: TraitR2 = tabular({ covariates, R2T: Array.from(values) }, () => new ResultTable(columns));
  return {
    result,
    byDraw: rows.map((_, k) => strided(all.byDraw, k, rows.length)).filter(isShown),
    chains: posterior.chains,
  };
}

export async function traitR2(fit: FittedModel, options: AnalysisOptions = {}): Promise<TraitR2> {
  return (await traitR2WithDraws(fit, options)).result;
}
