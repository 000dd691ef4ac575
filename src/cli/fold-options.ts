// The flags of the commands that cross-validate.
import type { CrossValidationOptions } from '../analysis/cross-validate';
import { seededOptionsOf } from './analysis-options';
import type { Arguments, OptionSpec } from './command';

const FOLD_FLAGS = ['folds', 'by', 'partition', 'species-folds'];
export const REFIT_FLAGS = ['chains', 'warmup', 'samples', 'thin', 'steps'];

export const FOLD_OPTIONS: Readonly<Record<string, OptionSpec>> = {
  folds: { value: 'N', help: 'Cross-validate, with this many random folds' },
  by: { value: 'LEVEL', help: "Keep each of this level's units within one fold" },
  partition: { value: 'COLUMN', help: 'Cross-validate, with a fold for each label in this column' },
  'species-folds': { value: 'N', help: 'Predict each of N groups of species given the others' },
  steps: { value: 'N', help: 'Steps per draw of the sampler for --species-folds (default 10)' },
};

export function asksForFolds(given: Arguments): boolean {
  return FOLD_FLAGS.some((flag) => given.has(flag));
}

export function foldOptionsOf(given: Arguments): CrossValidationOptions {
  return {
    ...seededOptionsOf(given),
    ...Object.fromEntries(REFIT_FLAGS.map((flag) => [flag, given.number(flag)])),
    folds: given.number('folds'),
    by: given.text('by'),
    partition: given.text('partition'),
    speciesFolds: given.number('species-folds'),
  };
}
