// Ranks fits of the same responses by LOO or WAIC.
import { responseOf } from '../families';
import { allWarnings, type FittedModel } from '../fit/fitted-model';
import { cellOf } from '../matrix';
import { choice, options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { quote } from '../text';
import { inTurns, listOf, type Pausable, repeat } from '../work/turns';
import { loo, totalOf, waic } from './criteria';
import { ANALYSIS_RULES, type AnalysisOptions, during } from './options';
import { responsesOf } from './posterior';
import type { Comparison, Loo, Waic } from './results';
import { tabular } from './tabular';

export interface CompareOptions extends AnalysisOptions {
  /** Default `loo`. */
  readonly criterion?: 'loo' | 'waic';
}

type NamedFit = readonly [name: string, fit: FittedModel];

/** Sites and species may come in any order. */
function* refuseOtherData(
  [firstName, { definition: first }]: NamedFit,
  [name, { definition }]: NamedFit,
): Pausable<void> {
  const refuse = (cause: string): never => {
    throw new InputError(
      `${quote(firstName)} and ${quote(name)} cannot be compared: ${cause}. Fit both to the same responses.`,
    );
  };
  function* positions(what: 'sites' | 'species'): Pausable<number[]> {
    const known = new Map<string, number>();
    yield* repeat(definition[what].length, 128, (at) => known.set(definition[what][at], at));
    if (known.size !== first[what].length)
      refuse(`they have ${first[what].length} and ${known.size} ${what}`);
    return yield* listOf(known.size, 128, (at) => {
      const label = first[what][at];
      return known.get(label) ?? refuse(`only the first has ${quote(label)} among its ${what}`);
    });
  }
  const [rows, columns] = [yield* positions('sites'), yield* positions('species')];
  const [ours, theirs] = [
    yield* responsesOf(first, 'A comparison'),
    yield* responsesOf(definition, 'A comparison'),
  ];
  yield* repeat(columns.length, 16 * rows.length, (j) => {
    const column = columns[j];
    const [likelihood, other] = [first.spec.species[j], definition.spec.species[column]].map(
      (species) => responseOf(species).likelihood,
    );
    const species = quote(first.species[j]);
    if (likelihood !== other) refuse(`${species} has a density in one and a probability in the other`);
    rows.forEach((row, i) => {
      const [a, b] = [cellOf(ours, i, j), cellOf(theirs, row, column)];
      const isSame = Object.is(a, b) || Math.abs(a - b) <= 1e-9 * (1 + Math.abs(a));
      if (!isSame)
        refuse(`${species} at the site ${quote(first.sites[i])} is ${a} in one and ${b} in the other`);
    });
  });
}

function tableOf({ models, warnings }: Pick<Comparison, 'models' | 'warnings'>): ResultTable {
  const column = (name: string, value: (model: (typeof models)[number]) => number) => ({
    name,
    values: models.map(value),
    decimals: 1,
  });
  return new ResultTable(
    [
      { name: 'model', values: models.map(({ name }) => name) },
      column('elpd_diff', ({ difference }) => difference.estimate),
      column('se_diff', ({ difference }) => difference.se),
      column('elpd', ({ elpd }) => elpd.estimate),
      column('se', ({ elpd }) => elpd.se),
      column('p', ({ p }) => p),
    ],
    warnings,
  );
}

export async function compareFits(
  entries: readonly NamedFit[],
  options: CompareOptions,
): Promise<Comparison> {
  const rule = optionsRule({ ...ANALYSIS_RULES, criterion: choice('loo', 'waic') });
  const { criterion = 'loo', ...given } = rule.check(options, '');
  if (entries.length < 2)
    throw new InputError(`A comparison needs at least two fits, but got ${entries.length}.`);
  for (const entry of entries.slice(1)) await inTurns(refuseOtherData(entries[0], entry), given.signal);
  const scored: { name: string; score: Loo | Waic; warnings: string[] }[] = [];
  for (const [k, [name, fit]] of entries.entries()) {
    const stretch = during(given, k / entries.length, (k + 1) / entries.length);
    const score = await (criterion === 'loo' ? loo : waic)(fit, stretch);
    scored.push({ name, score, warnings: [...allWarnings(fit), ...score.warnings] });
  }
  scored.sort((a, b) => b.score.elpd.estimate - a.score.elpd.estimate);
  const best = new Map(scored[0].score.sites.map((site, i) => [site, scored[0].score.pointwise[i]]));
  const result = {
    criterion,
    models: scored.map(({ name, score: { elpd, p, sites, pointwise } }) => ({
      name,
      elpd,
      difference: totalOf(sites.map((site, i) => pointwise[i] - (best.get(site) ?? NaN))),
      p: p.estimate,
    })),
    warnings: scored.flatMap(({ name, warnings }) => warnings.map((warning) => `${name}: ${warning}`)),
  };
  return tabular(result, () => tableOf(result));
}
