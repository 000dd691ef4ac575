import { waic } from '../../analysis/criteria';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';

export const command = analysisCommand(
  {
    summary: 'Compute the widely applicable information criterion',
    description: "waicPerSite is on Hmsc's scale.",
    options: ANALYSIS_OPTIONS,
    examples: ['sympatry waic survey.fit'],
  },
  (fit, given) => waic(fit, analysisOptionsOf(given)),
);
