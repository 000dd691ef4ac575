// Ranks fits of the same responses by LOO, WAIC or cross-validation.
import { responseOf } from '../families';
import { allWarnings, type FittedModel } from '../fit/fitted-model';
import { cellOf } from '../matrix';
import { type Checked, choice, options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { quote } from '../text';
import { inTurns, listOf, type Pausable, repeat } from '../work/turns';
import { loo, waic } from './criteria';
import { ANALYSIS_RULES, during } from './options';
import { responsesOf } from './posterior';
import type { Comparison, Loo, Tabular } from './results';
import { tabular } from './tabular';
import {
  CROSS_VALIDATION_RULES,
  crossValidate,
  type CrossValidationOptions,
} from './validation/cross-validate';
import { type Folding, foldingOf } from './validation/partition';
import { clusteredTotal } from './validation/skill';

/** The options of a cross-validation are for `cv` alone. Every fit gets the same folds. */
export interface CompareOptions extends CrossValidationOptions {
  /** Default `loo`. With `cv`, each fit is cross-validated, and ranked by its held-out log score. */
  readonly criterion?: 'loo' | 'waic' | 'cv';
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

function tableOf({ criterion, question, models, warnings }: Omit<Comparison, keyof Tabular>): ResultTable {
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
      ...(criterion === 'cv' ? [] : [column('p', ({ p }) => p)]),
    ],
    warnings,
    question === undefined ? [] : [question],
  );
}

const rule = optionsRule({ ...CROSS_VALIDATION_RULES, criterion: choice('loo', 'waic', 'cv') });

/** From the easiest test to the hardest. */
const DESIGNS = ['random', 'given', 'last', 'blocks', 'groups'];

/** The hardest folds that any of the fits can have, with the names of that fit's sites. */
function* commonFolding(entries: readonly NamedFit[], given: Checked<typeof rule>) {
  const { seed = entries[0][1].run.seed } = given;
  const found: (Folding & { sites: readonly string[] })[] = [];
  const refusals: unknown[] = [];
  for (const [, { definition }] of entries) {
    try {
      found.push({ ...(yield* foldingOf(definition, given, seed)), sites: definition.sites });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
    }
  }
  if (found.length === 0) throw refusals[0];
  const [hardest] = found.sort((a, b) => DESIGNS.indexOf(b.design) - DESIGNS.indexOf(a.design));
  const rows = new Map(hardest.sites.map((site, row) => [site, row]));
  const atSites = (values: Int32Array, sites: readonly string[]) =>
    Int32Array.from(sites, (site) => values[rows.get(site) ?? 0]);
  return (sites: readonly string[]): Folding => ({
    ...hardest,
    partition: atSites(hardest.partition, sites),
    clusters: atSites(hardest.clusters, sites),
  });
}

type Score = Pick<Loo, 'elpd' | 'sites' | 'pointwise' | 'warnings'> & { readonly p: { estimate: number } };

async function heldOutScore(
  fit: FittedModel,
  options: CrossValidationOptions,
  folding: Folding,
): Promise<Score> {
  const { logScore, sites, pointwise, warnings, partition } = await crossValidate(fit, options, { folding });
  if (partition.some((fold, site) => fold === 0 && folding.partition[site] >= 0))
    throw new InputError('A comparison needs every fold, and some had not ended in time. Raise maxSeconds.');
  return { elpd: logScore, p: { estimate: NaN }, sites, pointwise: pointwise.map((x) => x ?? NaN), warnings };
}

export async function compareFits(
  entries: readonly NamedFit[],
  options: CompareOptions,
): Promise<Comparison> {
  const { criterion = 'loo', ...given } = rule.check(options, '');
  const idle = Object.keys(given).find((key) => criterion !== 'cv' && !(key in ANALYSIS_RULES));
  if (idle)
    throw new InputError(`${idle} is for cross-validation. Give the criterion "cv", or leave it out.`);
  if (entries.length < 2)
    throw new InputError(`A comparison needs at least two fits, but got ${entries.length}.`);
  for (const entry of entries.slice(1)) await inTurns(refuseOtherData(entries[0], entry), given.signal);
  const foldingAt =
    criterion === 'cv' ? await inTurns(commonFolding(entries, given), given.signal) : undefined;
  const scored: { name: string; score: Score; warnings: string[] }[] = [];
  for (const [k, [name, fit]] of entries.entries()) {
    const stretch = during(given, k / entries.length, (k + 1) / entries.length);
    const score = foldingAt
      ? await heldOutScore(fit, { seed: entries[0][1].run.seed, ...stretch }, foldingAt(fit.definition.sites))
      : await (criterion === 'loo' ? loo : waic)(fit, stretch);
    scored.push({ name, score, warnings: [...allWarnings(fit), ...score.warnings] });
  }
  scored.sort((a, b) => b.score.elpd.estimate - a.score.elpd.estimate);
  const best = new Map(scored[0].score.sites.map((site, i) => [site, scored[0].score.pointwise[i]]));
  const result = {
    criterion,
    ...(foldingAt && { question: foldingAt([]).question }),
    models: scored.map(({ name, score: { elpd, p, sites, pointwise } }) => ({
      name,
      elpd,
      difference: clusteredTotal(
        sites.map((site, i) => pointwise[i] - (best.get(site) ?? NaN)),
        foldingAt?.(sites).clusters ?? [...sites.keys()],
      ),
      p: p.estimate,
    })),
    warnings: scored.flatMap(({ name, warnings }) => warnings.map((warning) => `${name}: ${warning}`)),
  };
  return tabular(result, () => tableOf(result));
}
