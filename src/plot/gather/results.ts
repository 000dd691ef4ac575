// The numbers behind pictures. Each is worked out once, however many pictures and tables use it.
import { predictiveChecks } from '../../analysis/checks';
import { levelShares, sharedResponses } from '../../analysis/correlations';
import { effects } from '../../analysis/effects';
import { gradient, type GradientOptions } from '../../analysis/gradient';
import { type AnalysisOptions, drawsOverCells } from '../../analysis/options';
import { Posterior } from '../../analysis/posterior';
import { predictSites } from '../../analysis/predict-sites';
import { withNewUnits } from '../../analysis/renewed-units';
import { residuals } from '../../analysis/residuals';
import { effectsOfSites } from '../../analysis/residuals/pattern-tests';
import type { CrossValidation, Effects, Gradient, PredictiveChecks, Residuals } from '../../analysis/results';
import { crossValidate, type CrossValidationOptions } from '../../analysis/validation/cross-validate';
import { checkedValidation } from '../../analysis/validation/result';
import { partitionWithDraws } from '../../analysis/variance';
import { responseOf } from '../../families';
import { associate, type Associations } from '../../fit/associations';
import type { FittedModel } from '../../fit/fitted-model';
import { monitoredCells } from '../../fit/monitored';
import { partOf } from '../../fit/parts';
import { runSliced, type WorkOptions } from '../../fit/steps';
import { secondPartOf } from '../../model/definition/parts';
import { inTurns } from '../../work/turns';
import type { PlotOptions } from '../options';
import { type Coefficients, coefficientsOf } from './coefficients';
import { type CellDiagnostic, diagnosticsOf } from './diagnostics';

const [DRAWS_FOR_BANDS, DRAWS_FOR_MEANS] = [1000, 100];

export class Results {
  /** The options for the fit's own methods, and those for analyses. */
  readonly work: WorkOptions;
  readonly analysis: AnalysisOptions;
  private readonly known = new Map<string, Promise<unknown>>();
  private ofPart: Results | undefined;

  constructor(
    readonly fit: FittedModel,
    private readonly options: PlotOptions,
  ) {
    const { signal, threads, maxDraws, onProgress } = options;
    this.work = { signal, threads };
    this.analysis = { signal, threads, maxDraws, onProgress };
  }

  /** For analyses that visit every site and species in every draw, which would take minutes on a large survey. */
  get overCells(): AnalysisOptions & { readonly maxDraws: number } {
    return { ...this.analysis, maxDraws: this.analysis.maxDraws ?? drawsOverCells(this.fit.definition) };
  }

  /** Of the cells on which convergence rests, worst first. */
  diagnostics(): Promise<CellDiagnostic[]> {
    const { fit, work } = this;
    return this.once(['diagnostics'], async () =>
      diagnosticsOf(fit, await runSliced(monitoredCells(fit.blocks, fit.definition), work), work),
    );
  }

  coefficients(parameter: string, support: number): Promise<Coefficients> {
    return this.once(['coefficients', parameter, support], () =>
      coefficientsOf(this.fit, parameter, support, this.work),
    );
  }

  effects(support: number): Promise<Effects> {
    return this.once(['effects', support], () => effects(this.fit, { ...this.analysis, support }));
  }

  levelShares(level: string): Promise<Float32Array> {
    return this.once(['shares', level], () => runSliced(levelShares(this.fit, level), this.work));
  }

  associations(of: PlotOptions['of'], level: string, species?: readonly string[]): Promise<Associations> {
    const { fit, work } = this;
    return this.once(['associations', of, level, species], async () => {
      if (of === 'covariates') return runSliced(sharedResponses(fit, { species }), work);
      const shares = of === 'whole' ? await this.levelShares(level) : undefined;
      return runSliced(associate(fit.record, level, { species }, shares), work);
    });
  }

  variance(unexplained: boolean, groups?: PlotOptions['groups']): ReturnType<typeof partitionWithDraws> {
    const compute = () =>
      partitionWithDraws(this.fit, { ...this.analysis, groups, realised: true, unexplained });
    return groups ? compute() : this.once(['variance', unexplained], compute);
  }

  gradient(
    covariate: string,
    form: Required<Pick<GradientOptions, 'others' | 'median' | 'typical'>>,
  ): Promise<Gradient> {
    const isAveraged = form.others === 'averaged';
    const { maxDraws = isAveraged ? undefined : DRAWS_FOR_BANDS } = this.analysis;
    // Asking for the median only spares a warning about counts and amounts, so without those one gradient serves all.
    const median =
      form.median || !this.fit.definition.spec.species.some((spec) => responseOf(spec).hasLogLink);
    const typical = form.typical && !isAveraged;
    return this.once(['gradient', covariate, form.others, median, typical], () =>
      gradient(this.fit, { ...this.analysis, maxDraws, covariate, ...form, median, typical }),
    );
  }

  /** [site, species], without the random effects that each site has to itself, which could fit almost anything. */
  fitted(kind: 'linear' | 'expected'): Promise<Float64Array> {
    const { fit, work } = this;
    return this.once(['fitted', kind], async () => {
      const ofSites = effectsOfSites(fit.definition);
      const sites = withNewUnits(fit.definition, (r) => ofSites[r]);
      const wanted = {
        kinds: [kind],
        isTypical: kind === 'linear',
        withVisits: true,
        allowsInfiniteMean: true,
      };
      return (await predictSites(new Posterior(fit, { maxDraws: DRAWS_FOR_MEANS }), sites, wanted, work))
        .mean;
    });
  }

  /** Those of a hurdle's presences, or of the detections in an occupancy model. */
  get second(): Results | undefined {
    const part = secondPartOf(this.fit.definition);
    return part && (this.ofPart ??= new Results(partOf(this.fit, part), this.options));
  }

  residuals(): Promise<Residuals> {
    const { data, coordinates, time } = this.options;
    return this.once(['residuals'], () => residuals(this.fit, { ...this.analysis, data, coordinates, time }));
  }

  /** The one that was given, or else one that is run with the `options` of the first call. */
  crossValidation(options: CrossValidationOptions = {}): Promise<CrossValidation> {
    const { crossValidation: finished } = this.options;
    return this.once(['crossValidation'], () =>
      finished
        ? inTurns(checkedValidation(this.fit.definition, finished, 'crossValidation'), this.work.signal)
        : crossValidate(this.fit, { ...this.analysis, ...options }),
    );
  }

  checks(): Promise<PredictiveChecks> {
    return this.once(['checks'], () => predictiveChecks(this.fit, this.overCells));
  }

  private once<Result>(key: readonly unknown[], compute: () => Promise<Result>): Promise<Result> {
    const text = JSON.stringify(key);
    if (!this.known.has(text)) this.known.set(text, compute());
    return this.known.get(text) as Promise<Result>;
  }
}
