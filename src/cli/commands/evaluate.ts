import { crossValidate } from '../../analysis/cross-validate';
import { evaluate } from '../../analysis/evaluate';
import { InputError } from '../../errors';
import { analysisCommand } from '../analysis-command';
import { analysisOptionsOf, SEEDED_OPTIONS, seededOptionsOf } from '../analysis-options';

const FOLD_FLAGS = ['folds', 'by', 'partition', 'species-folds'];
const REFIT_FLAGS = ['chains', 'warmup', 'samples', 'thin', 'steps'];

export const command = analysisCommand(
  {
    summary: 'Measure the fit of each species, or its cross-validated predictions',
    description:
      'Without folds, the measures are of the data that the model has seen, and so flatter it. ' +
      'With folds, the model is fitted again without each, and a unit that is held out is a new unit.',
    options: {
      folds: { value: 'N', help: 'Cross-validate, with this many random folds' },
      by: { value: 'LEVEL', help: "Keep each of this level's units within one fold" },
      partition: { value: 'COLUMN', help: 'Cross-validate, with a fold for each label in this column' },
      'species-folds': { value: 'N', help: 'Predict each of N groups of species given the others' },
      steps: { value: 'N', help: 'Steps per draw of the sampler for --species-folds (default 10)' },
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
    if (FOLD_FLAGS.some((flag) => given.has(flag))) {
      return crossValidate(fit, {
        ...seededOptionsOf(given),
        ...Object.fromEntries(REFIT_FLAGS.map((flag) => [flag, given.number(flag)])),
        folds: given.number('folds'),
        by: given.text('by'),
        partition: given.text('partition'),
        speciesFolds: given.number('species-folds'),
      });
    }
    const idle = REFIT_FLAGS.find((flag) => given.has(flag));
    if (idle) throw new InputError(`--${idle} is for cross-validation. Add --folds or --partition.`);
    return evaluate(fit, analysisOptionsOf(given));
  },
);
