import { evaluate } from '../../analysis/evaluate';
import { crossValidate } from '../../analysis/validation/cross-validate';
import type { FittedModel } from '../../fit/fitted-model';
import { checkWritable, isSameFile, writeAtomically } from '../../output/files';
import { InputError } from '../../support/errors';
import { analysisOptionsOf, SEEDED_OPTIONS } from '../analysis-options';
import type { Arguments, Command } from '../command';
import { openFit } from '../fit-output';
import { asksForFolds, FOLD_OPTIONS, foldOptionsOf, REFIT_OPTIONS } from '../fold-options';
import { formatOf, note, printResult, warn } from '../output';
import { rowsOfSpecies, SELECTION_OPTIONS, speciesOf } from '../selection';
import { secondsOf, withinLimit } from '../time-limit';

async function checkOutputs(given: Arguments): Promise<void> {
  const outputs = [...given.list('out'), ...given.list('save')];
  if (outputs[0] === outputs.at(1) && outputs.length > 1)
    throw new InputError('--out and --save name the same file. Give each its own.');
  for (const out of outputs) {
    await checkWritable(out);
    for (const input of [given.positionals[0], ...given.list('data')]) {
      if (await isSameFile(input, out))
        throw new InputError(
          `The result would replace ${input}, which it is made from. Write it to another file.`,
        );
    }
  }
}

async function resultOf(fit: FittedModel, given: Arguments) {
  if (asksForFolds(given))
    return crossValidate(fit, { ...(await foldOptionsOf(given)), maxSeconds: secondsOf(given) });
  const idle = [...Object.keys({ ...REFIT_OPTIONS, ...FOLD_OPTIONS }), 'save'].find((flag) =>
    given.has(flag),
  );
  if (idle)
    throw new InputError(`--${idle} is for cross-validation. Add --cross-validate, --folds or --partition.`);
  if (given.has('seed')) warn('--seed changed nothing: it is for cross-validation.');
  const result = await withinLimit(given, (signal) => evaluate(fit, { ...analysisOptionsOf(given), signal }));
  return { toTable: () => result.toTable(), warnings: [] };
}

export const command: Command = {
  summary: 'Measure the fit of each species, or its cross-validated predictions',
  description:
    'Without folds, the measures are of the data that the model has seen, and so flatter it. ' +
    'With folds, the model is fitted again without each, and a unit that is held out is a new unit.',
  positionals: ['FIT'],
  options: {
    ...FOLD_OPTIONS,
    ...REFIT_OPTIONS,
    species: SELECTION_OPTIONS.species,
    out: { value: 'FILE', help: 'Write the table here, as CSV unless --format says otherwise' },
    save: { value: 'FILE', help: 'Write the whole cross-validation as JSON, for report --cross-validation' },
    'max-seconds': { value: 'S', help: 'Stop after this long; a cross-validation gives its finished folds' },
    ...SEEDED_OPTIONS,
  },
  examples: [
    'sympatry evaluate survey.fit --cross-validate',
    'sympatry evaluate survey.fit --folds 5 --by plot --out skill.csv',
    'sympatry evaluate survey.fit --blocks auto --save blocks.json',
    'sympatry evaluate survey.fit --partition region --species-folds 4',
  ],
  async run(given) {
    const [out, save] = [given.text('out'), given.text('save')];
    const format = out !== undefined && !given.has('format') ? 'csv' : formatOf(given);
    await checkOutputs(given);
    const fit = await openFit(given.positionals[0]);
    const species = speciesOf(fit, given);
    const result = await resultOf(fit, given);
    if (save !== undefined) await writeAtomically(save, JSON.stringify(result));
    const table = rowsOfSpecies(result.toTable(), species);
    if (out === undefined) return printResult({ toTable: () => table, warnings: result.warnings }, format);
    await writeAtomically(out, table.withNotes([], []).lines(format));
    table.summary.forEach(note);
    result.warnings.forEach(warn);
  },
};
