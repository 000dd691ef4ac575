// The numbers behind pictures. Each is worked out once, however many pictures and tables use it.
import { predictiveChecks } from '../../analysis/checks';
import { gradient } from '../../analysis/gradient';
import type { AnalysisOptions } from '../../analysis/options';
import type { Gradient, PredictiveChecks, VariancePartition } from '../../analysis/results';
import { variancePartition } from '../../analysis/variance';
import type { Associations } from '../../fit/associations';
import type { FittedModel } from '../../fit/fitted-model';
import { monitoredCells } from '../../fit/monitored';
import { associationsOf } from '../../fit/queries';
import { runSliced, type WorkOptions } from '../../fit/steps';
import type { PlotOptions } from '../options';
import { type Coefficients, coefficientsOf } from './coefficients';
import { type CellDiagnostic, diagnosticsOf } from './diagnostics';

const CELL_BUDGET = 3e7;
const LEAST_DRAWS = 400;

export class Results {
  /** The options for the fit's own methods, and those for analyses. */
  readonly work: WorkOptions;
  readonly analysis: AnalysisOptions;
  private readonly known = new Map<string, Promise<unknown>>();

  constructor(
    readonly fit: FittedModel,
    { signal, threads, maxDraws, onProgress }: AnalysisOptions,
  ) {
    this.work = { signal, threads };
    this.analysis = { signal, threads, maxDraws, onProgress };
  }

  /** For analyses that visit every site and species in every draw, which would take minutes on a large survey. */
  get overCells(): AnalysisOptions & { readonly maxDraws: number } {
    const { sites, species } = this.fit.definition;
    const affordable = Math.max(LEAST_DRAWS, Math.floor(CELL_BUDGET / (sites.length * species.length)));
    return { ...this.analysis, maxDraws: this.analysis.maxDraws ?? affordable };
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

  associations(level: string, species?: readonly string[]): Promise<Associations> {
    return this.once(['associations', level, species], () =>
      runSliced(associationsOf(this.fit, level, { species }), this.work),
    );
  }

  variance(groups?: PlotOptions['groups']): Promise<VariancePartition> {
    const compute = () => variancePartition(this.fit, { ...this.analysis, groups });
    return groups ? compute() : this.once(['variance'], compute);
  }

  gradient(covariate: string, others: 'fixed' | 'following', median: boolean): Promise<Gradient> {
    return this.once(['gradient', covariate, others, median], () =>
      gradient(this.fit, { ...this.analysis, covariate, others, median }),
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
