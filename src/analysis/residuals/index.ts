// Quantile residuals, and the tests of whether the model describes the data.
import type { FittedModel } from '../../fit/fitted-model';
import { listRows } from '../../matrix/rows';
import type { ModelDefinition } from '../../model/definition';
import { options as optionsRule, text } from '../../options/rules';
import { ResultTable } from '../../output/result-table';
import { count, counted } from '../../output/text';
import { listNames, quote } from '../../text';
import { checkMemory } from '../../work/limits';
import { inTurns, listOf } from '../../work/turns';
import { normalQuantile } from '../normal';
import { drawsOverCells, during, SEEDED_RULES, type SeededOptions } from '../options';
import { Posterior, responsesOf } from '../posterior';
import type { Residuals, ResidualTest } from '../results';
import {
  placesOf,
  SITE_COLUMN_RULES,
  type SiteColumn,
  type SiteColumnOptions,
  siteColumnsOf,
  timeOf,
} from '../site-columns';
import { tabular } from '../tabular';
import { familyTests } from './family-tests';
import type { Outcome } from './outcome';
import { effectsOfSites, effectsWithin, patternTest } from './pattern-tests';
import {
  curveColumns,
  curvePatterns,
  groupingPattern,
  hasFineField,
  MOST_CURVE_COLUMNS,
  type Pattern,
  spacePattern,
  timePattern,
} from './patterns';
import { meanResiduals, ranksOf } from './ranks';

export interface ResidualOptions extends SeededOptions, SiteColumnOptions {
  /** The column that tells when each site was surveyed. Default: one of dates, or with a name such as year. */
  readonly time?: string;
}

/** @internal */
export const RESIDUAL_RULES = { ...SITE_COLUMN_RULES, time: text('the name of a column') };

/** The chance that any of the tests fails a right model is at most about this. */
const FALSE_ALARMS = 0.05;
const MOST_DRAWS = 1000;
const MOST_GROUPINGS = 20;
const NAMED = { most: 5, leastDeparture: 2.5 };

function* patternsOf(definition: ModelDefinition, columns: readonly SiteColumn[], given: ResidualOptions) {
  const [patterns, untested]: [(Pattern | undefined)[], string[]] = [
    yield* curvePatterns(definition, columns),
    [],
  ];
  if (definition.spec.fixed.designs.length > 1) untested.push('Curves: the covariates differ by species.');
  if (definition.detection)
    untested.push('Detection: the residuals are of whether any visit found a species.');
  const flexible = columns.filter((column) => curveColumns(definition, column) > MOST_CURVE_COLUMNS);
  if (flexible.length > 0)
    untested.push(
      `Curves: the model already has a flexible one along ${listNames(flexible.map(({ name }) => name))}.`,
    );
  const [places, time] = [placesOf(definition, columns, given.coordinates), timeOf(columns, given.time)];
  const others = columns.filter(({ name }) => name !== time?.name && !places?.names.includes(name));
  const groupings = yield* listOf(others.length, 256 * definition.sites.length, (k) =>
    groupingPattern(definition, others[k]),
  );
  const found = groupings.filter((pattern) => pattern !== undefined);
  patterns.push(...found.slice(0, MOST_GROUPINGS));
  if (found.length === 0) untested.push("Groupings: the sites' data have none that the model leaves out.");
  if (found.length > MOST_GROUPINGS) untested.push(`Groupings: all but the first ${MOST_GROUPINGS}.`);
  if (hasFineField(definition) && !given.coordinates) untested.push('Space: it is in the model.');
  else if (!places) untested.push("Space: no coordinates were found in the sites' data.");
  else {
    patterns.push(yield* spacePattern(definition, places));
    if (!patterns.at(-1)) untested.push('Space: the survey has too few places.');
  }
  if (time) patterns.push(yield* timePattern(definition, time.name, time.values));
  if (!time) untested.push("Time: no year or date was found in the sites' data.");
  else if (!patterns.at(-1)) untested.push(`Time: ${quote(time.name)} is in the model, or does not vary.`);
  return { patterns: patterns.filter((pattern) => pattern !== undefined), untested };
}

function judged(outcomes: readonly Outcome[], names: readonly string[]): ResidualTest[] {
  return outcomes.map(({ matters, departures, finding, remedy, ...outcome }) => {
    const isClear = outcome.pValue < FALSE_ALARMS / outcomes.length;
    const [failed, isNegligible] = [isClear && matters, isClear && !matters];
    if (!failed) return { ...outcome, failed, isNegligible, species: [], finding: '', remedy: '' };
    const species = [...names.keys()]
      .filter((j) => departures[j] > NAMED.leastDeparture)
      .sort((a, b) => departures[b] - departures[a]);
    return {
      ...outcome,
      failed,
      isNegligible,
      species: species.slice(0, NAMED.most).map((j) => names[j]),
      finding,
      remedy,
    };
  });
}

/** @internal */
export function resultText({ failed, isNegligible }: ResidualTest): string {
  return failed ? 'failed' : isNegligible ? 'too small to matter' : 'passed';
}

function tableOf({ tests, untested, warnings }: Pick<Residuals, 'tests' | 'untested' | 'warnings'>) {
  return new ResultTable(
    [
      { name: 'test', values: tests.map(({ test }) => test) },
      { name: 'of', values: tests.map(({ of }) => of) },
      { name: 'size', values: tests.map(({ size }) => size), decimals: 3 },
      { name: 'pValue', values: tests.map(({ pValue }) => pValue), decimals: 4 },
      { name: 'result', values: tests.map(resultText) },
    ],
    [...untested.map((reason) => `Not tested. ${reason}`), ...warnings],
    [
      `${count(tests.filter(({ failed }) => failed).length)} of ${counted(tests.length, 'test')} of the residuals failed.`,
    ],
  );
}

const residualOf = (point: number) => (Number.isNaN(point) ? NaN : normalQuantile(point));

export async function residuals(fit: FittedModel, options: ResidualOptions = {}): Promise<Residuals> {
  const given = optionsRule({ ...SEEDED_RULES, ...RESIDUAL_RULES }).check(options, '');
  const { definition } = fit;
  const { sites, species } = definition;
  const { signal, seed = fit.run.seed } = given;
  const responses = await inTurns(responsesOf(definition, 'A check of the residuals'), signal);
  checkMemory('The residuals', 64 * responses.values.length, 8 * responses.values.length);
  const columns = await inTurns(siteColumnsOf(definition, given.data), signal);
  const { patterns, untested } = await inTurns(patternsOf(definition, columns, options), signal);
  const maxDraws = given.maxDraws ?? Math.min(MOST_DRAWS, drawsOverCells(definition));
  const posterior = new Posterior(fit, { ...given, maxDraws });

  const ofSites = effectsOfSites(definition);
  const ranks = await ranksOf(posterior, responses, ofSites, during(given, 0, 0.5));
  const known = new Map([[ofSites.join(), await inTurns(meanResiduals(ranks, responses), signal)]]);
  const quiet = { ...given, onProgress: undefined };
  const outcomes = await familyTests(fit, responses, quiet);
  for (const [done, pattern] of patterns.entries()) {
    given.onProgress?.(0.5 + (0.5 * done) / patterns.length);
    const renewed = effectsWithin(definition, pattern.categories);
    const means =
      known.get(renewed.join()) ??
      (await inTurns(meanResiduals(await ranksOf(posterior, responses, renewed, quiet), responses), signal));
    known.set(renewed.join(), means);
    const outcome = await inTurns(patternTest(definition, pattern, renewed, means, seed), signal);
    if (outcome) outcomes.push(outcome);
    else untested.push(`The ${pattern.test} test of ${quote(pattern.of)}: too few sites are independent.`);
  }
  const tests = judged(outcomes, species);
  const result = {
    sites: [...sites],
    species: [...species],
    values: await inTurns(listRows({ ...responses, values: ranks.point }, residualOf, 512), signal),
    tests,
    untested,
    warnings: tests.filter(({ failed }) => failed).map(({ finding, remedy }) => `${finding} ${remedy}`),
  };
  given.onProgress?.(1);
  return tabular(result, () => tableOf(result));
}
