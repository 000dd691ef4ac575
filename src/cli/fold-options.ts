// The flags of the commands that cross-validate.
import type { CrossValidationOptions } from '../analysis/validation/cross-validate';
import { seededOptionsOf } from './analysis-options';
import type { Arguments, Options } from './command';
import { SITE_OPTIONS, siteOptionsOf } from './site-options';

const FOLD_FLAGS = ['cross-validate', 'folds', 'by', 'blocks', 'last', 'partition', 'species-folds'];

export const FOLD_OPTIONS: Options = {
  'cross-validate': { help: "Cross-validate, with folds that follow the model's random terms" },
  folds: { value: 'N', help: 'Cross-validate, with this many folds; alone, of random sites' },
  by: { value: 'COLUMN', help: 'Cross-validate, holding out whole units of this level or column' },
  blocks: { value: 'N', help: 'Cross-validate, holding out spatial blocks: their number, or auto' },
  last: { value: 'COLUMN', help: 'Cross-validate, forecasting the last years or dates from earlier ones' },
  partition: { value: 'COLUMN', help: 'Cross-validate, with a fold for each label in this column' },
  'species-folds': { value: 'N', help: 'Predict each of N groups of species given the others' },
  steps: { value: 'N', help: 'Steps per draw of the sampler for --species-folds (default 10)' },
  ...SITE_OPTIONS,
};

export const REFIT_OPTIONS: Options = {
  chains: { value: 'N', help: 'Chains for each fold (default 2)' },
  warmup: { value: 'N', help: "Warm-up sweeps (default: half the fit's)" },
  samples: { value: 'N', help: "Draws to keep per chain (default: from a quarter of the fit's sweeps)" },
  thin: { value: 'N', help: 'Sweeps per kept draw' },
};

export function asksForFolds(given: Arguments): boolean {
  return FOLD_FLAGS.some((flag) => given.has(flag));
}

export async function foldOptionsOf(given: Arguments): Promise<CrossValidationOptions> {
  return {
    ...seededOptionsOf(given),
    ...Object.fromEntries([...Object.keys(REFIT_OPTIONS), 'steps'].map((flag) => [flag, given.number(flag)])),
    ...(await siteOptionsOf(given)),
    folds: given.number('folds'),
    by: given.text('by'),
    blocks: given.text('blocks') === 'auto' || given.number('blocks'),
    last: given.text('last'),
    partition: given.text('partition'),
    speciesFolds: given.number('species-folds'),
  };
}
