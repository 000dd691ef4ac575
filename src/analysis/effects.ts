// Each species' response to each covariate, in terms that can be compared and read.
import type { FittedModel } from '../fit/fitted-model';
import { runSliced } from '../fit/steps';
import { fittedSites } from '../model/new-sites/matrices';
import { number, options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { count } from '../output/text';
import { inTurns, type Pausable, repeat } from '../work/turns';
import { columnContrast, type Contrast, contrastsOf, curvedVariables } from './contrasts';
import { summariseDerived } from './derived';
import { variablesOf } from './gradient-variables';
import { ANALYSIS_RULES, type AnalysisOptions } from './options';
import { Posterior } from './posterior';
import type { Effects, Shape, Summary, Tabular } from './results';
import { type Coefficients, curveOf } from './shapes';
import { tabular } from './tabular';

export interface EffectOptions extends AnalysisOptions {
  /** How probable a sign or a shape must be to count. Default 0.95, which goes with 90% intervals. */
  readonly support?: number;
}

const rule = optionsRule({ ...ANALYSIS_RULES, support: number({ min: 0.5, max: 1 }) });
const CURVES = { cells: 3e5, leastDraws: 400 };

/** @internal Counts the signs that the intervals show. A draw of exactly 0 has the wrong sign too. */
export function tallied(effects: readonly (Summary & { readonly support: number })[], support: number) {
  const [rising, falling] = [
    effects.filter(({ lower }) => lower > 0),
    effects.filter(({ upper }) => upper < 0),
  ];
  const doubts = [...rising.map((own) => 1 - own.support), ...falling.map((own) => own.support)];
  const expectedWrong = doubts.reduce((sum, doubt) => sum + Math.min(doubt, 1 - support), 0);
  return { positive: rising.length, negative: falling.length, expectedWrong };
}

/** @internal */
export function wrongText(expected: number): string {
  return expected < 0.05 ? 'under 0.1' : expected < 10 ? expected.toFixed(1) : count(Math.round(expected));
}

/** @internal Such as "12 hump-shaped, 3 rising". */
export function shapeCounts({ shapes }: Effects['curves'][number]): string {
  const words: Record<Shape, string> = {
    hump: 'hump-shaped',
    trough: 'U-shaped',
    wavy: 'wavy',
    rising: 'rising',
    falling: 'falling',
    unclear: 'unclear',
  };
  return Object.entries(words)
    .map(([shape, word]) => [shapes.filter((own) => own.shape === shape).length, word] as const)
    .flatMap(([total, word]) => (total > 0 ? `${count(total)} ${word}` : []))
    .join(', ');
}

/** [draw, species]. `contrasts` has one for all species, or one for each. */
function* effectDraws(
  { values, draws, species }: Coefficients,
  contrasts: readonly Contrast[],
): Pausable<Float32Array> {
  const result = new Float32Array(draws * species);
  yield* repeat(draws, 8 * species * contrasts[0].columns.length, (draw) => {
    const first = (draw * values.length) / draws;
    for (let j = 0; j < species; j++) {
      const { columns, weights } = contrasts[contrasts.length > 1 ? j : 0];
      let sum = 0;
      for (let at = 0; at < columns.length; at++)
        sum += weights[at] * values[first + columns[at] * species + j];
      result[draw * species + j] = sum;
    }
  });
  return result;
}

/** The coefficients of the reduced-rank covariates: their weights times the last rows of β. */
function* reducedCoefficients(posterior: Posterior, beta: Coefficients, columns: number, rank: number) {
  const { draws, species } = beta;
  const weights = (yield* posterior.quantity('wRRR')) ?? [];
  const values = new Float32Array(draws * columns * species);
  yield* repeat(draws * columns, rank * species, (row) => {
    const draw = Math.floor(row / columns);
    for (let axis = 0; axis < rank; axis++) {
      const weight = weights[(draw * rank + axis) * columns + (row % columns)];
      const first = ((draw + 1) * beta.values.length) / draws - (rank - axis) * species;
      for (let j = 0; j < species; j++) values[row * species + j] += weight * beta.values[first + j];
    }
  });
  return { values, draws, species };
}

function tableOf({ species, support, terms, curves }: Omit<Effects, keyof Tabular>): ResultTable {
  const rows = [
    ...terms.flatMap(({ name, effects: own }) => own.map((effect, j) => ({ ...effect, name, j, shape: '' }))),
    ...curves.flatMap(({ covariate, shapes }) =>
      shapes.map(({ optimum, ...own }, j) => ({ ...own, ...optimum, name: `${covariate} (optimum)`, j })),
    ),
  ];
  const curved = (name: string) => curves.some(({ covariate }) => name.startsWith(`${covariate} (`));
  const summary = [
    `Species whose response has a support of ${support} or more (in brackets, how many are expected to be wrong):`,
    ...curves.map((curve) => `${curve.covariate}: ${shapeCounts(curve)} (${wrongText(curve.expectedWrong)})`),
    ...terms
      .filter(({ name }) => !curved(name))
      .map(
        (term) =>
          `${term.name}: ${count(term.positive)} positive, ${count(term.negative)} negative (${wrongText(term.expectedWrong)})`,
      ),
  ];
  return new ResultTable(
    [
      { name: 'term', values: rows.map(({ name }) => name) },
      { name: 'species', values: rows.map(({ j }) => species[j]) },
      ...(['mean', 'lower', 'upper', 'support'] as const).map((name) => ({
        name,
        values: rows.map((row) => row[name] ?? null),
      })),
      ...(curves.length > 0 ? [{ name: 'shape', values: rows.map(({ shape }) => shape) }] : []),
    ],
    [
      rows.length > 0
        ? "Effects are per standard deviation, except for a factor's level or an indicator."
        : 'The model has no covariates.',
    ],
    rows.length > 0 ? summary : [],
  );
}

function* coefficientsIn(posterior: Posterior): Pausable<Coefficients> {
  const values = (yield* posterior.quantity('Beta')) ?? new Float32Array();
  return { values, draws: posterior.draws, species: posterior.definition.species.length };
}

export async function effects(fit: FittedModel, options: EffectOptions = {}): Promise<Effects> {
  const { support = 0.95, ...given } = rule.check(options, '');
  const { definition } = fit;
  const { signal } = given;
  const { species } = definition;
  const posterior = new Posterior(fit, given, { withScores: false });
  const beta = await inTurns(coefficientsIn(posterior), signal);
  const { XData } = await inTurns(variablesOf(definition), signal);
  const { designs, reducedRank } = fittedSites(definition);
  const byDesign: Contrast[][] = [];
  for (const [d, design] of designs.entries())
    byDesign.push(await inTurns(contrastsOf(definition, XData.at(d) ?? XData.at(0) ?? [], design), signal));
  const wanted = byDesign[0].map((_, k) => ({ from: beta, contrasts: byDesign.map((own) => own[k]) }));
  if (reducedRank) {
    const rank = definition.spec.fixed.reducedRank?.rank ?? 0;
    const from = await inTurns(reducedCoefficients(posterior, beta, reducedRank.columns, rank), signal);
    for (const [k, name] of (definition.reducedRank?.columns ?? []).entries())
      wanted.push({ from, contrasts: [columnContrast(name, reducedRank, k)] });
  }
  const terms: Effects['terms'][number][] = [];
  for (const [done, { from, contrasts }] of wanted.entries()) {
    const draws = await inTurns(effectDraws(from, contrasts), signal);
    const found = await runSliced(
      summariseDerived(draws, species.length, posterior.chains, [1 - support, support]),
      given,
    );
    const [lower, upper] = found.quantiles;
    const own = species.map((_, j) => ({
      mean: found.mean[j],
      lower: lower[j],
      upper: upper[j],
      support: found.support[j],
    }));
    terms.push({
      name: contrasts[0].name,
      perSd: contrasts[0].perSd,
      effects: own,
      ...tallied(own, support),
    });
    given.onProgress?.((done + 1) / (wanted.length + 1));
  }
  const { maxDraws = Math.max(CURVES.leastDraws, Math.floor(CURVES.cells / species.length)) } = given;
  const curves: Effects['curves'][number][] = [];
  for (const { variable } of curvedVariables(definition, XData.at(0) ?? [])) {
    const fewer = await inTurns(
      coefficientsIn(new Posterior(fit, { maxDraws }, { withScores: false })),
      signal,
    );
    curves.push(await inTurns(curveOf(definition, variable, fewer, support), signal));
  }
  given.onProgress?.(1);
  const result = { species: [...species], support, terms, curves };
  return tabular(result, () => tableOf(result));
}
