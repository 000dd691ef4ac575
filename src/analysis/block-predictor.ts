// Predicts one block of sites after another, in memory or from file to file, and reports on them all.
import type { FittedModel } from '../fit/fitted-model';
import { requireMemory } from '../fit/memory';
import type { SiteBlock } from '../model/new-sites/reader';
import { choice, either, flag, number, text } from '../options/rules';
import type { Findings } from '../output/findings';
import { inTurns, type Pausable, repeat } from '../work/turns';
import { CarriedMeans, isMeanOfResponses } from './carried-means';
import { blankOtherFamilies, classNumber } from './class-probability';
import { type AnalysisOptions, endsOf, intervalRule, SEEDED_RULES, type SeededOptions } from './options';
import { type Placement, Posterior } from './posterior';
import { predictSites } from './predict-sites';
import { kindOf, PREDICTION_TYPES } from './prediction-types';
import type { PredictionReport, PredictionType } from './results';
import { UnitCounter } from './unit-counts';

export interface PredictionForm extends SeededOptions {
  /** Expected values (the default), the linear predictor, simulated responses, or a part of the response. */
  readonly type?: PredictionType;
  /** For the ordinal family: predicts the probability of this class. */
  readonly class?: string | number;
  /** Adds the posterior median, which a table then shows in place of the mean. */
  readonly median?: boolean;
  /** Adds central intervals that hold this probability. */
  readonly interval?: number;
  /** Keeps every draw. */
  readonly draws?: boolean;
}

export const FORM_RULES = {
  ...SEEDED_RULES,
  type: choice(...PREDICTION_TYPES),
  median: flag,
  class: either(text('the name of a class'), number()),
  interval: intervalRule,
  draws: flag,
};

export type SummaryName = 'mean' | 'median' | 'lower' | 'upper';

export interface PredictedValues {
  /** Each is [site, species]. The mean comes first. */
  readonly summaries: readonly { readonly name: SummaryName; readonly values: Float64Array }[];
  /** [draw, site, species], or empty. */
  readonly draws: Float64Array;
}

export class BlockPredictor {
  readonly posterior: Posterior;
  readonly #form: PredictionForm;
  readonly #kind: ReturnType<typeof kindOf>;
  readonly #quantiles: readonly (readonly [SummaryName, number])[];
  readonly #carried: CarriedMeans | undefined;
  readonly #units: UnitCounter;
  readonly #class: number | undefined;
  #sitesDone = 0;

  constructor(fit: FittedModel, form: PredictionForm) {
    const { type, median, interval } = form;
    const [lower, upper] = endsOf(interval ?? 0);
    this.#class = classNumber(fit.definition, form);
    this.posterior = new Posterior(fit, form);
    this.#form = form;
    this.#kind = kindOf(fit.definition, type);
    this.#quantiles = [
      ...(median ? ([['median', 0.5]] as const) : []),
      ...(interval === undefined
        ? []
        : ([
            ['lower', lower],
            ['upper', upper],
          ] as const)),
    ];
    this.#carried = isMeanOfResponses(form)
      ? new CarriedMeans(fit.definition, this.posterior.draws)
      : undefined;
    this.#units = new UnitCounter(fit.definition);
  }

  get valuesPerSite(): number {
    const layers = 1 + this.#quantiles.length + (this.#form.draws ? this.posterior.draws : 0);
    return layers * this.posterior.definition.species.length;
  }

  /** Room for the values of this many sites. */
  allocate(sites: number): PredictedValues {
    requireMemory(
      16 * sites * this.valuesPerSite,
      'This prediction',
      'Use predictFile, which takes the sites a block at a time, or lower maxDraws.',
    );
    const cells = sites * this.posterior.definition.species.length;
    const names: SummaryName[] = ['mean', ...this.#quantiles.map(([name]) => name)];
    return {
      summaries: names.map((name) => ({ name, values: new Float64Array(cells) })),
      draws: new Float64Array(this.#form.draws ? cells * this.posterior.draws : 0),
    };
  }

  /** Fills the rows of `target` from `first` on, with NaN for the sites that have gaps. */
  async predict(
    block: SiteBlock,
    { target, first, ...placement }: Placement & { target: PredictedValues; first: number },
    options: AnalysisOptions,
  ): Promise<void> {
    const { sites, complete } = block;
    const { median, draws } = this.#form;
    const probabilities = [...this.#quantiles.map(([, p]) => p), ...(this.#carried?.probabilities ?? [])];
    const wanted = { kinds: [this.#kind], probabilities, keepDraws: draws, allowsInfiniteMean: median };
    this.#units.add(sites);
    const predicted = await predictSites(
      this.posterior,
      sites,
      { ...wanted, ...placement, class: this.#class, firstRow: this.#sitesDone },
      options,
    );
    this.#sitesDone += complete.length;
    if (this.#carried) await inTurns(this.#carried.add(predicted), options.signal);
    if (this.#class !== undefined) blankOtherFamilies(this.posterior.definition, predicted);
    const { width, mean, quantiles } = predicted;
    const place = (from: Float64Array, to: Float64Array) =>
      inTurns(placeRows(block, width, from, to.subarray(first * width)), options.signal);
    for (const [at, { values }] of target.summaries.entries()) await place([mean, ...quantiles][at], values);
    const cells = target.summaries[0].values.length;
    for (let draw = 0; draw * cells < target.draws.length; draw++)
      await place(predicted.draws.subarray(draw * mean.length), target.draws.subarray(draw * cells));
  }

  report(findings: Findings): PredictionReport {
    return {
      units: this.#units.counts,
      notes: [...this.#units.notes, ...findings.notes],
      warnings: [...findings.warnings, ...(this.#carried?.warnings ?? [])],
    };
  }
}

function placeRows(
  { names, complete }: SiteBlock,
  width: number,
  from: Float64Array,
  to: Float64Array,
): Pausable<void> {
  let next = 0;
  return repeat(names.length, 2 * width, (site) => {
    const start = complete[next] === site ? width * next++ : -1;
    for (let j = 0; j < width; j++) to[site * width + j] = start < 0 ? NaN : from[start + j];
  });
}
