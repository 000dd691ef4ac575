// How the variance of each species' linear predictor divides among the covariates and the random effects.
import type { FittedModel } from '../fit/fitted-model';
import { moments } from '../matrix';
import { fittedSites } from '../model/new-sites/matrices';
import { call } from '../native';
import { named, oneOrList, options as optionsRule, text } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { inTurns } from '../work/turns';
import { ANALYSIS_RULES, type AnalysisOptions } from './options';
import { Posterior, randomEffectNames } from './posterior';
import type { VariancePartition } from './results';
import { strided, tabular } from './tabular';
import { groupsOf, overlapWarnings } from './variance-groups';

export interface VarianceOptions extends AnalysisOptions {
  /** Each group's terms, columns of X or variables. The terms that no group names are grouped by the variables that they use. */
  readonly groups?:
    Readonly<Record<string, string | readonly string[]>> | ReadonlyMap<string, string | readonly string[]>;
}

const rule = optionsRule({
  ...ANALYSIS_RULES,
  groups: named(oneOrList(text('the name of a term')), 'an object of lists of terms, keyed by group'),
});

export async function variancePartition(
  fit: FittedModel,
  options: VarianceOptions = {},
): Promise<VariancePartition> {
  const given = rule.check(options, '');
  const { definition } = fit;
  const { species, covariates, reducedRank } = definition;
  const groups = groupsOf(definition, given.groups ?? new Map());
  const groupOfColumn = new Int32Array(covariates.columns.length + (reducedRank?.columns.length ?? 0)).fill(
    -1,
  );
  groups.forEach(({ columns }, group) => {
    for (const column of columns) groupOfColumn[column] = group;
  });
  const sites = fittedSites(definition);
  const warnings = await inTurns(overlapWarnings(groups, sites), given.signal);
  const request = await inTurns(
    new Posterior(fit, given, { withScores: false }).request(sites),
    given.signal,
  );
  const { shares } = await call<{ shares: Float64Array }>(
    'variancePartition',
    { ...request, groups: groups.length, groupOfColumn },
    given,
  );
  const names = [
    ...groups.map(({ label }) => label),
    ...randomEffectNames(definition).map((name) => `Random: ${name}`),
  ];
  if (names.length === 0)
    warnings.push('The model has no covariates and no random effects, so there is no variance to divide.');
  const components = names.map((name, k) => {
    const own = strided(shares, k, names.length);
    return { name, random: k >= groups.length, shares: Array.from(own), meanShare: moments(own).mean };
  });
  const columns = components.map(({ name, shares: values }) => ({ name, values, decimals: 3 }));
  return tabular(
    { species: [...species], components, warnings },
    () => new ResultTable([{ name: 'species', values: species }, ...columns], warnings),
  );
}
