import { loo } from '../../analysis/criteria';
import { ResultTable } from '../../output/result-table';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';

export const command = analysisCommand(
  {
    summary: 'Estimate leave-one-site-out predictive density, by Pareto-smoothed importance sampling',
    options: { pointwise: { help: 'A row per site, with its Pareto k' }, ...ANALYSIS_OPTIONS },
    examples: ['sympatry loo survey.fit', 'sympatry loo survey.fit --pointwise --format csv'],
  },
  async (fit, given) => {
    const result = await loo(fit, analysisOptionsOf(given));
    if (!given.has('pointwise')) return result;
    const columns = [
      { name: 'site', values: result.sites },
      { name: 'elpd_loo', values: result.pointwise },
      { name: 'pareto_k', values: result.paretoK },
    ];
    return { toTable: () => new ResultTable(columns), warnings: result.warnings };
  },
);
