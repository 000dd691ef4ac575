// Posterior predictive checks: statistics of the data beside those of data simulated from the fit.
import { type ResponseKind, responseKind, RESPONSES } from '../families';
import type { FittedModel } from '../fit/fitted-model';
import { runSliced } from '../fit/steps';
import { columnOf, moments } from '../matrix';
import { fittedSites } from '../model/new-sites/matrices';
import { call } from '../native';
import { choice, options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { repeat } from '../work/turns';
import { DEFAULT_INTERVAL, endsOf, intervalRule, SEEDED_RULES, type SeededOptions } from './options';
import { Posterior, responsesOf } from './posterior';
import { withNewUnits } from './renewed-units';
import type { Check, CommunityStatistic, PredictiveChecks, SpeciesStatistic } from './results';
import { strided, tabular } from './tabular';

export interface CheckOptions extends SeededOptions {
  /** Default 0.95. */
  readonly interval?: number;
  /** Simulates with the fitted random effects (the default), or with new ones, which is the harder test. */
  readonly units?: 'fitted' | 'new';
}

/** The order in which the core gives the statistics of a set of values. */
const STATISTICS: readonly SpeciesStatistic[] = ['prevalence', 'mean', 'sd', 'maximum'];
const suitedTo = (kind: ResponseKind): readonly SpeciesStatistic[] =>
  STATISTICS.filter((statistic) =>
    statistic === 'prevalence' ? RESPONSES[kind].hasZeros : kind !== 'binary',
  );
const COMMUNITY_SETS = ['cells', 'discrete cells', 'richness'] as const;

/** The last value is the data's own. */
function checkOf(values: Float64Array, interval: number): Check {
  const observed = values[values.length - 1];
  const sorted = values.slice(0, -1).sort();
  const [lower, upper] = endsOf(interval).map((probability) => {
    const position = probability * (sorted.length - 1);
    const below = sorted[Math.floor(position)];
    return below + (position % 1) * (sorted[Math.ceil(position)] - below);
  });
  // The same statistic of values in another order differs in its last digits.
  const tolerance = 1e-12 * Math.abs(observed);
  const above = sorted.reduce(
    (sum, x) => sum + (Math.abs(x - observed) <= tolerance ? 0.5 : Number(x > observed)),
    0,
  );
  return { observed, mean: moments(sorted).mean, lower, upper, pValue: above / sorted.length };
}

function communityChecks(values: Float64Array, kinds: readonly ResponseKind[], interval: number) {
  const series = (set: (typeof COMMUNITY_SETS)[number], statistic: SpeciesStatistic) =>
    strided(
      values,
      COMMUNITY_SETS.indexOf(set) * STATISTICS.length + STATISTICS.indexOf(statistic),
      COMMUNITY_SETS.length * STATISTICS.length,
    );
  const chosen: [CommunityStatistic, Float64Array][] = [];
  if (kinds.some((kind) => RESPONSES[kind].hasZeros)) {
    chosen.push(
      ['share of zeros', series('discrete cells', 'prevalence').map((share) => 1 - share)],
      ['mean richness', series('richness', 'mean')],
      ['sd of richness', series('richness', 'sd')],
    );
  }
  if (kinds.some((kind) => kind !== 'binary')) {
    chosen.push(['mean', series('cells', 'mean')], ['sd', series('cells', 'sd')]);
  }
  return chosen.map(([statistic, own]) => ({
    statistic,
    ...checkOf(own, interval),
    simulated: Array.from(own.subarray(0, -1)),
  }));
}

function tableOf({
  community,
  species,
  richness,
  warnings,
}: Omit<PredictiveChecks, 'toTable' | 'toString'>): ResultTable {
  const rows = [
    ...community.map((check) => ({ ...check, of: 'community' })),
    ...species.map((check) => ({ ...check, of: check.species })),
    ...richness.map((check) => ({ ...check, statistic: 'sites with richness', of: String(check.richness) })),
  ];
  const names = ['statistic', 'of', 'observed', 'mean', 'lower', 'upper', 'pValue'] as const;
  return new ResultTable(
    names.map((name) => ({ name, values: rows.map((row) => row[name]) })),
    warnings,
  );
}

export async function predictiveChecks(
  fit: FittedModel,
  options: CheckOptions = {},
): Promise<PredictiveChecks> {
  const rule = optionsRule({ ...SEEDED_RULES, interval: intervalRule, units: choice('fitted', 'new') });
  const { interval = DEFAULT_INTERVAL, units, ...given } = rule.check(options, '');
  const { definition } = fit;
  const responses = await runSliced(responsesOf(definition, 'A predictive check'), given);
  const sites = units === 'new' ? withNewUnits(definition, () => true) : fittedSites(definition);
  const posterior = new Posterior(fit, given);
  const simulated = await call<Record<'species' | 'community' | 'richness', Float64Array>>(
    'replicate',
    { ...(await runSliced(posterior.request(sites), given)), responses },
    given,
  );
  const kinds = definition.spec.species.map(responseKind);
  const species: PredictiveChecks['species'][number][] = [];
  const richness: PredictiveChecks['richness'][number][] = [];
  const discrete = kinds.filter((kind) => RESPONSES[kind].hasZeros).length;
  const checkSpecies = (j: number): void => {
    if (columnOf(responses, j).every(Number.isNaN)) return;
    for (const statistic of suitedTo(kinds[j])) {
      const column = j * STATISTICS.length + STATISTICS.indexOf(statistic);
      const values = strided(simulated.species, column, kinds.length * STATISTICS.length);
      species.push({ statistic, species: definition.species[j], ...checkOf(values, interval) });
    }
  };
  const checkRichness = (count: number): void => {
    richness.push({
      richness: count,
      ...checkOf(strided(simulated.richness, count, kinds.length + 1), interval),
    });
  };
  await runSliced(repeat(kinds.length, 100 * posterior.draws, checkSpecies), given);
  await runSliced(repeat(discrete > 0 ? discrete + 1 : 0, 25 * posterior.draws, checkRichness), given);
  const result = {
    interval,
    community: communityChecks(simulated.community, kinds, interval),
    species,
    richness,
    warnings:
      units === 'new' && sites.levels.length === 0 && !sites.groups
        ? ['units changed nothing: the model has no random effects.']
        : [],
  };
  return tabular(result, () => tableOf(result));
}
