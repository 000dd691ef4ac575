import { traitR2 } from '../../analysis/traits';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';
import { analysisCommand } from '../analysis-command';

export const command = analysisCommand(
  {
    summary: "Show how much of the variation in the species' responses their traits explain",
    options: ANALYSIS_OPTIONS,
    examples: ['sympatry r2t survey.fit'],
  },
  (fit, given) => traitR2(fit, analysisOptionsOf(given)),
);
