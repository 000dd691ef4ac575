// Predictions at the fitted sites or at new ones, held in memory.
import type { Fit } from '../fit/fit';
import { satisfying } from '../fit/request-rules';
import { checkMemory } from '../limits';
import { table } from '../model/input-rules';
import { fittedSites, newSites, type NewSitesInput } from '../model/new-sites';
import { choice, flag, options as optionsRule, type Rule } from '../model/rules';
import { ResultTable } from '../output/result-table';
import type { TableInput } from '../table';
import { inTurns, pause, splitRows } from '../turns';
import { hasNewUnits, observedMatrix } from './observed';
import { endsOf, intervalRule, positiveCount, SEEDED_RULES, type SeededOptions } from './options';
import { Posterior } from './posterior';
import { type Predicted, predictSites, type Wanted } from './predict-sites';
import type { DrawArray, Prediction, PredictionType } from './results';
import { drawArray, strided, tabular } from './tabular';

export interface PredictionForm extends SeededOptions {
  /** Expected values (the default), the linear predictor, or simulated responses. */
  readonly type?: PredictionType;
  /** Adds central intervals that hold this probability. */
  readonly interval?: number;
  /** Keeps every draw. */
  readonly draws?: boolean;
}

/** Without any table of new sites, the prediction is for the fitted ones. */
export interface PredictOptions extends NewSitesInput, PredictionForm {
  /** Species that were recorded at these sites, a column each. A gap is a species that was not looked for. */
  readonly Yc?: TableInput;
  /** Steps per draw of the sampler that conditions on `Yc`. Default 10. */
  readonly steps?: number;
}

/** @internal */
export const FORM_RULES = {
  ...SEEDED_RULES,
  type: choice('expected', 'linear', 'response'),
  interval: intervalRule,
  draws: flag,
};

/** @internal The arguments that hold a row per site, and those that hold a table per level. */
export const SITE_TABLES = ['XData', 'studyDesign', 'XRRRData', 'ziX', 'shpX', 'Loff'] as const;
/** @internal */
export const LEVEL_TABLES = ['coordinates', 'distances', 'xData'] as const;

/** @internal */
export function ruleForEach<Key extends string, Value>(keys: readonly Key[], rule: Rule<Value>) {
  return Object.fromEntries(keys.map((key) => [key, rule])) as Record<Key, Rule<Value>>;
}

const ROW_BYTES = 48;
const SITE_ARGUMENTS = [...SITE_TABLES, ...LEVEL_TABLES, 'Ntrials'] as const;
const checkedByNewSites = satisfying('data', (value): value is unknown => value !== undefined);
const rule = optionsRule({
  ...FORM_RULES,
  ...ruleForEach(SITE_ARGUMENTS, checkedByNewSites),
  Yc: table,
  steps: positiveCount,
});

/** @internal */
export function wantedBy({ type = 'expected', interval, draws }: PredictionForm): Wanted {
  return { kinds: [type], probabilities: interval === undefined ? [] : endsOf(interval), keepDraws: draws };
}

/** @internal A row per site and draw, or per site and species with intervals, or else per site. */
export function predictionTable(
  sites: readonly string[],
  species: readonly string[],
  { mean, quantiles, draws }: Predicted,
  notes: readonly string[] = [],
): ResultTable {
  const repeated = (times: number) => ({
    name: 'site',
    values: sites.flatMap((site) => Array<string>(times).fill(site)),
  });
  if (draws.length > 0) {
    const count = draws.length / mean.length;
    const byRow = (value: (site: number, draw: number) => number) =>
      Float64Array.from({ length: sites.length * count }, (_, row) =>
        value(Math.floor(row / count), row % count),
      );
    const columns = species.map((name, j) => ({
      name,
      values: byRow((site, draw) => draws[draw * mean.length + site * species.length + j]),
    }));
    return new ResultTable(
      [repeated(count), { name: 'draw', values: byRow((_, draw) => draw + 1) }, ...columns],
      notes,
    );
  }
  const columns =
    quantiles.length > 0
      ? [
          repeated(species.length),
          { name: 'species', values: sites.flatMap(() => species) },
          { name: 'mean', values: mean },
          { name: 'lower', values: quantiles[0] },
          { name: 'upper', values: quantiles[1] },
        ]
      : [
          { name: 'site', values: sites },
          ...species.map((name, j) => ({ name, values: strided(mean, j, species.length) })),
        ];
  return new ResultTable(columns, notes);
}

export async function predict(fit: Fit, options: PredictOptions = {}): Promise<Prediction> {
  const { Yc, steps, ...given } = rule.check(options, '');
  await pause(given.signal);
  const { definition } = fit;
  const { species } = definition;
  const tables = SITE_ARGUMENTS.filter((key) => key in given).map((key) => [key, given[key]] as const);
  const sites =
    tables.length > 0 ? newSites(definition, Object.fromEntries(tables)) : fittedSites(definition);
  const observed = Yc && observedMatrix(definition, sites, Yc);
  const warnings =
    observed && !hasNewUnits(sites)
      ? ['Yc changed nothing: it informs the random effects of new units, and these sites have none.']
      : [];
  const rows = sites.sites.length * (given.interval === undefined ? 1 : 3);
  checkMemory(
    'A prediction this large, unless predictFile makes it,',
    0,
    rows * (8 * species.length + ROW_BYTES),
  );
  await pause(given.signal);
  const posterior = new Posterior(fit, given);
  const predicted = await predictSites(posterior, sites, { ...wantedBy(given), observed, steps }, given);
  const [mean, lower, upper] = await Promise.all(
    [predicted.mean, ...predicted.quantiles].map((values) =>
      inTurns(splitRows(values, species.length), given.signal),
    ),
  );
  const draws: DrawArray | undefined = given.draws
    ? drawArray([posterior.draws, sites.sites.length, species.length], predicted.draws)
    : undefined;
  return tabular(
    {
      type: given.type ?? 'expected',
      sites: [...sites.sites],
      species: [...species],
      mean,
      ...(given.interval !== undefined && { interval: given.interval, lower, upper }),
      ...(draws && { draws }),
      warnings,
    },
    () => predictionTable(sites.sites, species, predicted, warnings),
  );
}
