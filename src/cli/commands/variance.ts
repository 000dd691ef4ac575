import { variancePartition } from '../../analysis/variance';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';
import { GROUP_OPTION, groupsOf } from '../group-option';

export const command = analysisCommand(
  {
    summary: "Divide each species' variance among the terms and the random levels",
    options: {
      ...GROUP_OPTION,
      realised: { help: 'Count how much each random effect varies over the surveyed sites' },
      unexplained: { help: "Add the family's own noise, which nothing explains" },
      by: { value: 'ROWS', help: 'species (the default) or site' },
      ...ANALYSIS_OPTIONS,
    },
    examples: ['sympatry variance survey.fit', 'sympatry variance survey.fit --group soil=SubsDens,WatrCont'],
  },
  (fit, given) =>
    variancePartition(fit, {
      ...analysisOptionsOf(given),
      groups: groupsOf(given),
      realised: given.has('realised') || undefined,
      unexplained: given.has('unexplained'),
      by: given.choice('by', ['species', 'site']),
    }),
);
