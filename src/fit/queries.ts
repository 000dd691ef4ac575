// Summaries and draws of the parameters that a user names. The arguments are checked here.
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { type Draws, gatherDraws } from './draws';
import type { FittedModel } from './fitted-model';
import { switchLabels } from './parameters';
import { checked } from './request-rules';
import { idleSelection, select } from './selection';
import { runNow, type Steps } from './steps';
import { summarise } from './summary';

export function* summaryOf(fit: FittedModel, parameters: unknown, options?: unknown): Steps<ResultTable> {
  const { probabilities, ...selection } = checked.summaryOptions(options);
  const main = fit.blocks.filter(({ role }) => role === 'main').map(({ name }) => name);
  const selected = yield* select(fit.record, fit.blocks, checked.parameters(parameters) ?? main, selection);
  return yield* summarise(fit.run, selected, probabilities, idleSelection(selected, selection));
}

export function* drawsOf(
  { record, blocks }: FittedModel,
  parameter: unknown,
  options: unknown,
): Steps<Draws> {
  const selected = yield* select(record, blocks, [checked.parameter(parameter)], checked.selection(options));
  return yield* gatherDraws(record, selected);
}

export function inclusionOf(fit: FittedModel): ResultTable {
  const { selection = [] } = fit.definition.spec.fixed;
  if (selection.length === 0)
    throw new InputError('The model has no XSelect, so every covariate is included.');
  const labels = switchLabels(fit.definition);
  return new ResultTable([
    { name: 'covariates', values: labels.map(([covariates]) => covariates) },
    { name: 'group', values: labels.map(([, group]) => group) },
    { name: 'prior', values: selection.flatMap(({ probabilities }) => [...probabilities]), decimals: 3 },
    { name: 'probability', values: runNow(summaryOf(fit, 'included')).column('mean'), decimals: 3 },
  ]);
}
