import { logLikelihood } from '../../analysis/log-likelihood';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';

export const command = analysisCommand(
  {
    summary: 'Write the pointwise log-likelihood, a row per draw',
    options: { by: { value: 'WHAT', help: 'site (the default) or cell' }, ...ANALYSIS_OPTIONS },
    examples: ['sympatry loglik survey.fit --format csv > log-lik.csv'],
  },
  (fit, given) =>
    logLikelihood(fit, { ...analysisOptionsOf(given), by: given.choice('by', ['site', 'cell']) }),
);
