import { variancePartition } from '../../analysis/variance';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';
import { GROUP_OPTION, groupsOf } from '../group-option';

export const command = analysisCommand(
  {
    summary: "Divide each species' explained variance among the terms and the random levels",
    options: {
      ...GROUP_OPTION,
      ...ANALYSIS_OPTIONS,
    },
    examples: ['sympatry variance survey.fit', 'sympatry variance survey.fit --group soil=SubsDens,WatrCont'],
  },
  (fit, given) => variancePartition(fit, { ...analysisOptionsOf(given), groups: groupsOf(given) }),
);
