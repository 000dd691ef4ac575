import { effects } from '../../analysis/effects';
import { analysisCommand } from '../analysis-command';
import { ANALYSIS_OPTIONS, analysisOptionsOf } from '../analysis-options';
import { rowsOfSpecies, SELECTION_OPTIONS, speciesOf } from '../selection';

export const command = analysisCommand(
  {
    summary: "Show each species' response to each covariate, with the shapes and optima of curves",
    description:
      'Effects are per standard deviation, so that they can be compared. For Beta itself, use summary.',
    options: {
      species: SELECTION_OPTIONS.species,
      support: { value: 'P', help: 'How probable a sign or shape must be to count (default 0.95)' },
      ...ANALYSIS_OPTIONS,
    },
    examples: ['sympatry effects survey.fit', 'sympatry effects survey.fit --species Brachy'],
  },
  async (fit, given) => {
    const species = speciesOf(fit, given);
    const result = await effects(fit, { ...analysisOptionsOf(given), support: given.number('support') });
    return { toTable: () => rowsOfSpecies(result.toTable(), species) };
  },
);
