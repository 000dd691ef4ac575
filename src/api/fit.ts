// The public face of a fitted model. Analyses and pictures are loaded on first use, to keep start-up short.
import type * as Analysis from '../analysis';
import type { AssociationOptions, Associations } from '../fit/associations';
import type { Draws } from '../fit/draws';
import { readFit } from '../fit/file/load';
import { recordToBytes, saveRecord } from '../fit/file/write';
import { type FittedModel, printFit } from '../fit/fitted-model';
import { partOf } from '../fit/parts';
import { drawsOf, inclusionOf, summaryOf } from '../fit/queries';
import type { Convergence, Run } from '../fit/record';
import { checked } from '../fit/request-rules';
import type { Selection } from '../fit/selection';
import { runNow, runSliced, type WorkOptions } from '../fit/steps';
import type { SummaryOptions } from '../fit/summary';
import type { ModelKind } from '../model/definition';
import { either, list, named, satisfying } from '../options/rules';
import type { ResultTable } from '../output/result-table';
import type { PictureName, PlotOptions } from '../plot/options';
import type { Picture } from '../plot/picture';
import type { Report, ReportOptions } from '../report';
import { inStages } from '../work/turns';

const correlations = () => require('../analysis/correlations') as typeof import('../analysis/correlations');

const analysis = () =>
  inStages<typeof Analysis>(
    () => require('../analysis/predict'),
    () => require('../analysis/validation/cross-validate'),
    () => require('../analysis'),
  );
const maps = () =>
  inStages<typeof import('../analysis/map')>(
    () => require('../analysis/predict'),
    () => require('../raster/metadata'),
    () => require('../analysis/map'),
  );
const pictures = () =>
  inStages<typeof import('../plot')>(
    analysis,
    () => require('../plot/gather/levels'),
    () => require('../plot'),
  );

/** @internal What a fit holds. Only the class can read that, so it supplies this function. */
export let fittedModelIn: (fit: Fit) => FittedModel;

export class Fit {
  readonly kind: ModelKind;
  readonly species: readonly string[];
  readonly levels: readonly string[];
  /**
   * The names that `summary` and `draws` take. Besides the main ones, hmsc has `Omega[level,species,species]`,
   * `Lambda[level,factor,species]`, `Eta[level,unit,factor]`, `Psi` and `Delta` (or `psi[level,species]` with
   * exchangeable factors), `alpha[level,factor]`, `EtaKnots[level,knot,factor]`, `BetaRRR[covariate,species]`,
   * `wRRR[rank,covariate]`, `PsiRRR`, `DeltaRRR` and `included[covariates,group]`. A jsdm has
   * `betas[covariate,species]`, `Omega[site,species,species]`, `Lambda[species,factor]` (without `sigma_L`),
   * `LV[site,factor]`, `cor_species`, and the other quantities of `JsdmPrior`. A classic model has those of
   * `HmscParam`. The signs of factors are aligned across draws and chains.
   */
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
  readonly #fitted: FittedModel;

  static {
    fittedModelIn = (fit) => fit.#fitted;
  }

  /** @internal */
  constructor(fitted: FittedModel) {
    this.#fitted = fitted;
    this.kind = fitted.definition.kind;
    this.species = fitted.species;
    this.levels = fitted.levels;
    this.parameters = fitted.parameters;
    this.chains = fitted.chains;
    this.samples = fitted.samples;
    this.run = fitted.run;
    this.convergence = fitted.convergence;
    this.warnings = fitted.warnings;
    this.notes = fitted.notes;
  }

  /**
   * Mean, sd, quantiles, support (the share of draws above 0), R-hat, and bulk and tail ESS of each cell.
   * Without names: the coefficients and the other identified parameters, except Omega.
   */
  summary(parameters?: string | readonly string[], options?: SummaryOptions): ResultTable {
    return runNow(summaryOf(this.#fitted, parameters, options));
  }

  /** `summary` on other threads. */
  async summaryAsync(
    parameters?: string | readonly string[],
    options?: SummaryOptions & WorkOptions,
  ): Promise<ResultTable> {
    return runSliced(summaryOf(this.#fitted, parameters, options), checked.work(options));
  }

  draws(parameter: string, options?: Selection): Draws {
    return runNow(drawsOf(this.#fitted, parameter, options));
  }

  /** `draws` on other threads. */
  async drawsAsync(parameter: string, options?: Selection & WorkOptions): Promise<Draws> {
    return runSliced(drawsOf(this.#fitted, parameter, options), checked.work(options));
  }

  /** The residual correlations between species. A model with one level needs no name. */
  associations(level?: string, options?: AssociationOptions): Associations {
    return runNow(correlations().associationsOf(this.#fitted, level, options));
  }

  /** `associations` on other threads. */
  async associationsAsync(level?: string, options?: AssociationOptions & WorkOptions): Promise<Associations> {
    return runSliced(correlations().associationsOf(this.#fitted, level, options), checked.work(options));
  }

  /** The correlations between species that are due to their shared responses to the covariates. */
  async sharedResponses(options?: Pick<AssociationOptions, 'species'> & WorkOptions): Promise<Associations> {
    return runSliced(correlations().sharedResponses(this.#fitted, options), checked.work(options));
  }

  /** Each species' response to each covariate, per standard deviation, and the shapes and optima of curves. */
  async effects(options?: Analysis.EffectOptions): Promise<Analysis.Effects> {
    return (await analysis()).effects(this.#fitted, options);
  }

  /** The prior and posterior probability that each switch of `XSelect` is on. */
  inclusion(): ResultTable {
    return inclusionOf(this.#fitted);
  }

  /**
   * A hurdle's presences, or an occupancy model's detection, as a fit of its own. Its methods describe that linear
   * predictor alone, as in `fit.part('presence').associations()`. It cannot be saved, resumed or cross-validated.
   */
  part(name: 'presence' | 'detection'): Fit {
    return new Fit(partOf(this.#fitted, name));
  }

  /** Expected values, the linear predictor or simulated responses, at the fitted sites or new ones. */
  async predict(options?: Analysis.PredictOptions): Promise<Analysis.Prediction> {
    return (await analysis()).predict(this.#fitted, options);
  }

  /** `predict` from file to file, in memory that does not grow with the sites. */
  async predictFile(options: Analysis.PredictFileOptions): Promise<Analysis.PredictionReport> {
    return (await analysis()).predictFile(this.#fitted, options);
  }

  /** Predicts in every cell of raster layers, and writes a GeoTIFF on their grid. */
  async predictRaster(options: Analysis.PredictRasterOptions): Promise<Analysis.RasterReport> {
    return (await maps()).predictRaster(this.#fitted, options);
  }

  /** Each species' total over an area, with an interval. Spatial levels are drawn jointly over it. */
  async totals(options: Analysis.TotalsOptions): Promise<Analysis.Totals> {
    return (await maps()).totals(this.#fitted, options);
  }

  /** Species, richness and community-weighted traits along a covariate. */
  async gradient(options: Analysis.GradientOptions): Promise<Analysis.Gradient> {
    return (await analysis()).gradient(this.#fitted, options);
  }

  /** Each species' measures of fit to the data that the model has seen. */
  async evaluate(options?: Analysis.AnalysisOptions): Promise<Analysis.Evaluation> {
    return (await analysis()).evaluate(this.#fitted, options);
  }

  /** The same measures, the log score and the skill, for sites that are held out a fold at a time. */
  async crossValidate(options?: Analysis.CrossValidationOptions): Promise<Analysis.CrossValidation> {
    return (await analysis()).crossValidate(this.#fitted, options);
  }

  async logLikelihood(options?: Analysis.LogLikelihoodOptions): Promise<Analysis.LogLikelihood> {
    return (await analysis()).logLikelihood(this.#fitted, options);
  }

  async waic(options?: Analysis.AnalysisOptions): Promise<Analysis.Waic> {
    return (await analysis()).waic(this.#fitted, options);
  }

  /** Leave-one-site-out, by Pareto-smoothed importance sampling. */
  async loo(options?: Analysis.AnalysisOptions): Promise<Analysis.Loo> {
    return (await analysis()).loo(this.#fitted, options);
  }

  /** Randomised quantile residuals, and tests of dispersion, zeros, curves, groupings, space and time. */
  async residuals(options?: Analysis.ResidualOptions): Promise<Analysis.Residuals> {
    return (await analysis()).residuals(this.#fitted, options);
  }

  async predictiveChecks(options?: Analysis.CheckOptions): Promise<Analysis.PredictiveChecks> {
    return (await analysis()).predictiveChecks(this.#fitted, options);
  }

  async variancePartition(options?: Analysis.VarianceOptions): Promise<Analysis.VariancePartition> {
    return (await analysis()).variancePartition(this.#fitted, options);
  }

  /** R2T: per covariate, how much of the variation among species their traits explain. */
  async traitR2(options?: Analysis.AnalysisOptions): Promise<Analysis.TraitR2> {
    return (await analysis()).traitR2(this.#fitted, options);
  }

  async ordination(options?: Analysis.OrdinationOptions): Promise<Analysis.Ordination> {
    return (await analysis()).ordination(this.#fitted, options);
  }

  async spatialFactors(options?: Analysis.LevelOptions): Promise<Analysis.SpatialFactors> {
    return (await analysis()).spatialFactors(this.#fitted, options);
  }

  /** Draws a picture, which can be saved as SVG or PNG. One that does not suit the model says why. */
  async plot(picture: PictureName, options?: PlotOptions): Promise<Picture> {
    return (await pictures()).plot(this.#fitted, picture, options);
  }

  /** Makes the HTML report, and writes it if given a path. */
  async report(path?: string, options?: ReportOptions): Promise<Report> {
    const { report } = await inStages<typeof import('../report')>(pictures, () => require('../report'));
    return report(this.#fitted, path, options);
  }

  /** Writes one self-contained file. If that fails, a file that was there stays whole. */
  async save(path: string, options?: { readonly signal?: AbortSignal }): Promise<void> {
    return saveRecord(this.#fitted.record, path, checked.work(options).signal);
  }

  /** What `save` would write. `loadFit` takes it too. */
  async toBytes(options?: { readonly signal?: AbortSignal }): Promise<Uint8Array> {
    return recordToBytes(this.#fitted.record, checked.work(options).signal);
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
    return printFit(this.#fitted);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

/** Reads what `fit.save` or `fit.toBytes` wrote, or a checkpoint. It needs no other file. */
export async function loadFit(source: string | Uint8Array, options: WorkOptions = {}): Promise<Fit> {
  return new Fit(await readFit(source, options));
}

/** Ranks fits of the same responses by LOO, WAIC or cross-validation. Keys name the fits. */
export async function compare(
  fits: readonly Fit[] | Readonly<Record<string, Fit>> | ReadonlyMap<string, Fit>,
  options: Analysis.CompareOptions = {},
): Promise<Analysis.Comparison> {
  const fit = satisfying('a fit', (value): value is Fit => value instanceof Fit);
  const given = either(list(fit, 'a list of fits'), named(fit, 'an object of fits keyed by name')).check(
    fits,
    'The fits',
  );
  const entries = Array.isArray(given)
    ? given.map((each, k) => [`model ${k + 1}`, each] as const)
    : [...given];
  return (await analysis()).compareFits(
    entries.map(([name, each]) => [name, fittedModelIn(each)]),
    options,
  );
}
