// The result of a run. It never changes.
import type * as Analysis from '../analysis';
import type { ModelDefinition, ModelKind } from '../model/definition';
import { ResultTable } from '../output/result-table';
import type { PictureName, PlotOptions } from '../plot/options';
import type { Picture } from '../plot/picture';
import type { Report, ReportOptions } from '../report';
import type { Quantity } from '../spec/sampling';
import { InputError } from '../support/errors';
import { associate, type AssociationOptions, type Associations } from './associations';
import type { Block } from './cells';
import { assessConvergence, type Convergence } from './convergence';
import { describeFit, runNotes } from './description';
import { type Draws, gatherDraws } from './draws';
import { recordToBytes, saveRecord } from './file/write';
import { parameterBlocks, switchLabels } from './parameters';
import { pooled } from './pooling';
import { type FitRecord, keptDraws, placeAmong, type Run } from './record';
import { checked } from './request-rules';
import { idleSelection, requireDraws, select, type SelectedCells, type Selection } from './selection';
import { alignSigns } from './signs';
import { runNow, runSliced, type Steps, type WorkOptions } from './steps';
import { summarise, type SummaryOptions } from './summary';
import { findWarnings } from './warnings';

const analysis = () => require('../analysis') as typeof Analysis;

export class Fit {
  readonly kind: ModelKind;
  readonly species: readonly string[];
  readonly levels: readonly string[];
  /** The names that `summary` and `draws` take. */
  readonly parameters: readonly string[];
  /** The chains that the fit holds, and the draws in each. */
  readonly chains: number;
  readonly samples: number;
  readonly run: Run;
  readonly convergence: Convergence;
  /** What in the run could change a conclusion, such as too few factors. The model has warnings of its own. */
  readonly warnings: readonly string[];
  /** What to know about how the draws were kept. */
  readonly notes: readonly string[];
  /** @internal */
  readonly record: FitRecord;
  /** @internal */
  readonly blocks: readonly Block[];
  readonly #pooled = new Map<string, Quantity>();

  private constructor(record: FitRecord, convergence: Convergence, warnings: readonly string[]) {
    const { definition, run } = record;
    this.record = { ...record, convergence, warnings };
    this.blocks = parameterBlocks(definition, record.quantities, record.run);
    this.kind = definition.kind;
    this.species = Object.freeze([...definition.species]);
    this.levels = definition.levels.map(({ name }) => name);
    this.parameters = [...new Set(this.blocks.map(({ name }) => name))];
    this.chains = record.chains.length;
    this.samples = keptDraws(run).count;
    this.run = Object.freeze(run);
    this.convergence = convergence;
    this.warnings = Object.freeze(warnings);
    this.notes = runNotes(record, this.blocks);
  }

  /** @internal Takes over the record's draws, and aligns their signs unless told that they are aligned. */
  static async of(record: FitRecord, options: WorkOptions = {}, aligned = false): Promise<Fit> {
    if (!aligned) await runSliced(alignSigns(record), options);
    const convergence = record.convergence ?? (await runSliced(assessConvergence(record), options));
    return new Fit(record, convergence, record.warnings ?? (await runSliced(findWarnings(record), options)));
  }

  /**
   * Mean, sd, quantiles, support (the share of draws above 0), R-hat, and bulk and tail ESS of each cell.
   * Without names: the coefficients and the other identified parameters, except Omega.
   */
  summary(parameters?: string | readonly string[], options?: SummaryOptions): ResultTable {
    return runNow(this.#summary(parameters, options));
  }

  /** `summary` on other threads. */
  async summaryAsync(
    parameters?: string | readonly string[],
    options?: SummaryOptions & WorkOptions,
  ): Promise<ResultTable> {
    return runSliced(this.#summary(parameters, options), checked.work(options));
  }

  draws(parameter: string, options?: Selection): Draws {
    return runNow(this.#draws(parameter, options));
  }

  /** `draws` on other threads. */
  async drawsAsync(parameter: string, options?: Selection & WorkOptions): Promise<Draws> {
    return runSliced(this.#draws(parameter, options), checked.work(options));
  }

  /** The residual correlations between species. A model with one level needs no name. */
  associations(level?: string, options?: AssociationOptions): Associations {
    return runNow(this.#associations(level, options));
  }

  /** `associations` on other threads. */
  async associationsAsync(level?: string, options?: AssociationOptions & WorkOptions): Promise<Associations> {
    return runSliced(this.#associations(level, options), checked.work(options));
  }

  /** The prior and posterior probability that each switch of `XSelect` is on. */
  inclusion(): ResultTable {
    const { selection = [] } = this.definition.spec.fixed;
    if (selection.length === 0)
      throw new InputError('The model has no XSelect, so every covariate is included.');
    const labels = switchLabels(this.definition);
    return new ResultTable([
      { name: 'covariates', values: labels.map(([covariates]) => covariates) },
      { name: 'group', values: labels.map(([, group]) => group) },
      { name: 'prior', values: selection.flatMap(({ probabilities }) => [...probabilities]), decimals: 3 },
      { name: 'probability', values: this.summary('included').column('mean'), decimals: 3 },
    ]);
  }

  /** Expected values, the linear predictor or simulated responses, at the fitted sites or new ones. */
  predict(options?: Analysis.PredictOptions): Promise<Analysis.Prediction> {
    return analysis().predict(this, options);
  }

  /** `predict` from file to file, in memory that does not grow with the sites. */
  predictFile(options: Analysis.PredictFileOptions): Promise<Analysis.PredictionReport> {
    return analysis().predictFile(this, options);
  }

  /** Species, richness and community-weighted traits along a covariate. */
  gradient(options: Analysis.GradientOptions): Promise<Analysis.Gradient> {
    return analysis().gradient(this, options);
  }

  /** Each species' measures of fit to the data that the model has seen. */
  evaluate(options?: Analysis.AnalysisOptions): Promise<Analysis.Evaluation> {
    return analysis().evaluate(this, options);
  }

  /** The same measures for sites that are held out, a fold at a time. */
  crossValidate(options?: Analysis.CrossValidationOptions): Promise<Analysis.CrossValidation> {
    return analysis().crossValidate(this, options);
  }

  logLikelihood(options?: Analysis.LogLikelihoodOptions): Promise<Analysis.LogLikelihood> {
    return analysis().logLikelihood(this, options);
  }

  waic(options?: Analysis.AnalysisOptions): Promise<Analysis.Waic> {
    return analysis().waic(this, options);
  }

  /** Leave-one-site-out, by Pareto-smoothed importance sampling. */
  loo(options?: Analysis.AnalysisOptions): Promise<Analysis.Loo> {
    return analysis().loo(this, options);
  }

  predictiveChecks(options?: Analysis.CheckOptions): Promise<Analysis.PredictiveChecks> {
    return analysis().predictiveChecks(this, options);
  }

  variancePartition(options?: Analysis.VarianceOptions): Promise<Analysis.VariancePartition> {
    return analysis().variancePartition(this, options);
  }

  /** R2T: per covariate, how much of the variation among species their traits explain. */
  traitR2(options?: Analysis.AnalysisOptions): Promise<Analysis.TraitR2> {
    return analysis().traitR2(this, options);
  }

  ordination(options?: Analysis.OrdinationOptions): Promise<Analysis.Ordination> {
    return analysis().ordination(this, options);
  }

  spatialFactors(options?: Analysis.LevelOptions): Promise<Analysis.SpatialFactors> {
    return analysis().spatialFactors(this, options);
  }

  /** Draws a picture, which can be saved as SVG or PNG. One that does not suit the model says why. */
  plot(picture: PictureName, options?: PlotOptions): Promise<Picture> {
    return (require('../plot') as typeof import('../plot')).plot(this, picture, options);
  }

  /** Makes the HTML report, and writes it if given a path. */
  report(path?: string, options?: ReportOptions): Promise<Report> {
    return (require('../report') as typeof import('../report')).report(this, path, options);
  }

  /** Writes one self-contained file. If that fails, a file that was there stays whole. */
  async save(path: string, options?: { readonly signal?: AbortSignal }): Promise<void> {
    return saveRecord(this.record, path, checked.work(options).signal);
  }

  /** What `save` would write. `loadFit` takes it too. */
  async toBytes(options?: { readonly signal?: AbortSignal }): Promise<Uint8Array> {
    return recordToBytes(this.record, checked.work(options).signal);
  }

  /** Everything but the draws. */
  toJSON(): Pick<
    Fit,
    | 'kind'
    | 'species'
    | 'levels'
    | 'parameters'
    | 'chains'
    | 'samples'
    | 'run'
    | 'convergence'
    | 'warnings'
    | 'notes'
  > {
    const { kind, species, levels, parameters, chains, samples, run, convergence, warnings, notes } = this;
    return { kind, species, levels, parameters, chains, samples, run, convergence, warnings, notes };
  }

  toString(): string {
    const warnings = this.warnings.map((warning) => `Warning: ${warning}`);
    return [...describeFit(this.record), ...this.notes, this.convergence.message, ...warnings].join('\n');
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  /** @internal */
  get definition(): ModelDefinition {
    return this.record.definition;
  }

  /** @internal The draws of all chains. */
  get drawCount(): number {
    return this.chains * this.samples;
  }

  /** @internal For each pooled draw of a quantity that grows with the sites, the matching draw of the others. */
  get siteDraws(): Int32Array {
    const { first, every, count } = placeAmong(keptDraws(this.run, true), keptDraws(this.run));
    const drawAt = (_: unknown, at: number) =>
      Math.floor(at / count) * this.samples + first + (at % count) * every;
    return Int32Array.from({ length: this.chains * count }, drawAt);
  }

  /** @internal One of the core's quantities: chain after chain, padded and aligned. Never write to it. */
  raw(name: string): Quantity | undefined {
    requireDraws(this.record);
    const stored = this.record.quantities.find((quantity) => quantity.name === name);
    if (stored && !this.#pooled.has(name)) this.#pooled.set(name, pooled(stored, this.run));
    return this.#pooled.get(name);
  }

  /** @internal */
  *select(parameters: readonly string[], selection: Selection): Steps<SelectedCells[]> {
    return yield* select(this.record, this.blocks, parameters, selection);
  }

  *#summary(parameters: unknown, options: unknown): Steps<ResultTable> {
    const { probabilities, ...selection } = checked.summaryOptions(options);
    const main = this.blocks.filter(({ role }) => role === 'main').map(({ name }) => name);
    const names = checked.parameters(parameters) ?? main;
    const selected = yield* this.select(names, selection);
    return yield* summarise(this.run, selected, probabilities, idleSelection(selected, selection));
  }

  *#draws(parameter: unknown, options: unknown): Steps<Draws> {
    const selected = yield* this.select([checked.parameter(parameter)], checked.selection(options));
    return yield* gatherDraws(this.record, selected);
  }

  *#associations(level: unknown, options: unknown): Steps<Associations> {
    return yield* associate(this.record, checked.level(level), checked.associationOptions(options));
  }
}
