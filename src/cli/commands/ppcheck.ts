import { predictiveChecks } from '../../analysis/checks';
import { analysisCommand } from '../analysis-command';
import { INTERVAL_OPTION, SEEDED_OPTIONS, seededOptionsOf } from '../analysis-options';

export const command = analysisCommand(
  {
    summary: 'Compare prevalence, richness and other statistics with data simulated from the fit',
    description: 'A pValue near 0 or 1 marks something in the data that the model does not reproduce.',
    options: {
      units: { value: 'WHICH', help: 'Simulate with the fitted random effects (the default), or new ones' },
      ...INTERVAL_OPTION,
      ...SEEDED_OPTIONS,
    },
    examples: ['sympatry ppcheck survey.fit', 'sympatry ppcheck survey.fit --units new'],
  },
  (fit, given) =>
    predictiveChecks(fit, {
      ...seededOptionsOf(given),
      interval: given.number('interval'),
      units: given.choice('units', ['fitted', 'new']),
    }),
);
