import { crossValidate } from '../../analysis/cross-validate';
import { evaluate } from '../../analysis/evaluate';
import { InputError } from '../../support/errors';
import { analysisCommand } from '../analysis-command';
import { analysisOptionsOf, SEEDED_OPTIONS } from '../analysis-options';
import { asksForFolds, FOLD_OPTIONS, foldOptionsOf, REFIT_FLAGS } from '../fold-options';
import { warn } from '../output';

export const command = analysisCommand(
  {
    summary: 'Measure the fit of each species, or its cross-validated predictions',
    description:
      'Without folds, the measures are of the data that the model has seen, and so flatter it. ' +
      'With folds, the model is fitted again without each, and a unit that is held out is a new unit.',
    options: {
      ...FOLD_OPTIONS,
      chains: { value: 'N', help: "Chains for each fold (default: the fit's, as for the next three)" },
      warmup: { value: 'N', help: 'Warm-up sweeps' },
      samples: { value: 'N', help: 'Draws to keep per chain' },
      thin: { value: 'N', help: 'Sweeps per kept draw' },
      ...SEEDED_OPTIONS,
    },
    examples: [
      'sympatry evaluate survey.fit',
      'sympatry evaluate survey.fit --folds 5 --by plot',
      'sympatry evaluate survey.fit --partition region --species-folds 4',
    ],
  },
  (fit, given) => {
    if (asksForFolds(given)) return crossValidate(fit, foldOptionsOf(given));
    const idle = REFIT_FLAGS.find((flag) => given.has(flag));
    if (idle) throw new InputError(`--${idle} is for cross-validation. Add --folds or --partition.`);
    if (given.has('seed')) warn('--seed changed nothing: it is for cross-validation.');
    return evaluate(fit, analysisOptionsOf(given));
  },
);
