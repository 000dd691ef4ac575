// How the variance of each species' linear predictor divides among the covariates and the random effects.
import { type FittedModel, pooledQuantity } from '../fit/fitted-model';
import { moments } from '../matrix';
import { randomEffects } from '../model/definition/random-effects';
import { fittedSites } from '../model/new-sites/matrices';
import { call } from '../native';
import { choice, flag, named, oneOrList, options as optionsRule, text } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { quote } from '../text';
import { inTurns } from '../work/turns';
import { ANALYSIS_RULES, type AnalysisOptions } from './options';
import { Posterior } from './posterior';
import { realisedShares } from './realised-variance';
import type { VariancePartition } from './results';
import { strided, tabular } from './tabular';
import { groupsOf, overlapWarnings } from './variance-groups';

export interface VarianceOptions extends AnalysisOptions {
  /** Each group's terms, columns of X or variables. The terms that no group names are grouped by the variables that they use. */
  readonly groups?:
    Readonly<Record<string, string | readonly string[]>> | ReadonlyMap<string, string | readonly string[]>;
  /** Counts how much each random effect varies over the surveyed sites, in place of Omega. The next two imply it. */
  readonly realised?: boolean;
  /** Adds the family's own noise, as the component `Unexplained`. */
  readonly unexplained?: boolean;
  /** Shares for each species (the default), or for each site. */
  readonly by?: 'species' | 'site';
}

/** @internal */
export const UNEXPLAINED = 'Unexplained';

const rule = optionsRule({
  ...ANALYSIS_RULES,
  groups: named(oneOrList(text('the name of a term')), 'an object of lists of terms, keyed by group'),
  realised: flag,
  unexplained: flag,
  by: choice('species', 'site'),
});

/** Beyond this share of the longest distance, most of a field's variance lies between surveys and not within one. */
const LONG_RANGE = 0.25;

function longRangeWarnings(fit: FittedModel): string[] {
  return fit.definition.spec.levels.flatMap(({ space }, r) => {
    const ranges = pooledQuantity(fit, `alpha.${r}`)?.values;
    if (!space || !ranges) return [];
    const mean = ranges.reduce((sum, range) => sum + range, 0) / ranges.length;
    if (!(mean > LONG_RANGE * space.grid[space.grid.length - 1])) return [];
    return [
      `The range of ${quote(fit.levels[r])} is long against the survey, so it varies less among these sites than ` +
        'its share says. The option realised counts only what varies among them.',
    ];
  });
}

/** @internal With `realised`, also each component's mean share in each draw, chain after chain. */
export async function partitionWithDraws(fit: FittedModel, options: VarianceOptions) {
  const given = rule.check(options, '');
  const { unexplained = false, by = 'species' } = given;
  const needsRealised = unexplained || by === 'site';
  if (needsRealised && given.realised === false)
    throw new InputError('unexplained and by: "site" rest on the realised variances. Leave out realised.');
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
  const grouping = { groups: groups.length, groupOfColumn };
  const ofOmega = async () => {
    const posterior = new Posterior(fit, given, { withScores: false });
    const request = await inTurns(posterior.request(sites), given.signal);
    const { shares } = await call<{ shares: Float64Array }>(
      'variancePartition',
      { ...request, ...grouping },
      given,
    );
    warnings.push(...longRangeWarnings(fit));
    return { shares, byDraw: [], chains: posterior.chains };
  };
  const { shares, byDraw, chains } =
    needsRealised || given.realised
      ? await realisedShares(fit, grouping, { ...given, unexplained, bySite: by === 'site' })
      : await ofOmega();
  const effects = randomEffects(definition).map(({ name }) => `Random: ${name}`);
  const names = [...groups.map(({ label }) => label), ...effects, ...(unexplained ? [UNEXPLAINED] : [])];
  if (names.length === 0)
    warnings.push('The model has no covariates and no random effects, so there is no variance to divide.');
  const components = names.map((name, k) => {
    const own = strided(shares, k, names.length);
    return { name, random: k >= groups.length, shares: Array.from(own), meanShare: moments(own).mean };
  });
  const columns = components.map(({ name, shares: values }) => ({ name, values, decimals: 3 }));
  const rows = { name: by, values: by === 'site' ? definition.sites : species };
  const means = components.map(({ name, meanShare }) => `${name} ${meanShare.toFixed(2)}`);
  const partition: VariancePartition = tabular(
    { species: [...species], ...(by === 'site' && { sites: [...definition.sites] }), components, warnings },
    () =>
      new ResultTable(
        [rows, ...columns],
        warnings,
        means.length > 0 ? [`Mean shares: ${means.join(', ')}.`] : [],
      ),
  );
  return { partition, byDraw, chains };
}

export async function variancePartition(
  fit: FittedModel,
  options: VarianceOptions = {},
): Promise<VariancePartition> {
  return (await partitionWithDraws(fit, options)).partition;
}
