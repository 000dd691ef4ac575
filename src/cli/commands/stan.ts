import { withModelFile } from '../../model/file';
import { defineJsdm } from '../../model/jsdm';
import { completePrior, stanPriorRule } from '../../model/jsdm/prior';
import { isRecord } from '../../options/rules';
import { stanData } from '../../stan/data';
import { stanProgram } from '../../stan/program';
import { InputError } from '../../support/errors';
import type { Command } from '../command';
import { FORCE_OPTION, writeNewFiles } from '../new-files';
import { warn } from '../output';

function translate(kind: string, options: unknown) {
  const refusal = new InputError('only a "jsdm" model has a Stan program. Fit this one with: sympatry fit');
  if (kind !== 'jsdm' || !isRecord(options)) throw refusal;
  // The priors go to the program alone, since it also takes those that the sampler does not.
  const prior = completePrior(stanPriorRule.check(options.prior ?? {}, 'prior'));
  const definition = defineJsdm({ ...options, prior: undefined });
  if (!definition.jsdm) throw refusal;
  const { offset, trials = [], responses } = definition.spec;
  const hasTrialsBySpecies = trials.length > responses.rows;
  return {
    program: stanProgram({ ...definition.jsdm, hasOffset: offset !== undefined, hasTrialsBySpecies }, prior),
    data: stanData(definition),
    warnings: definition.warnings,
  };
}

export const command: Command = {
  summary: 'Write a jsdm model as a Stan program and a data file for CmdStan',
  description:
    'It writes NAME.stan and NAME.data.json. Sites, species and covariates keep the order of the model.',
  positionals: ['MODEL.json'],
  options: {
    out: {
      value: 'NAME',
      help: 'the path of both files, without an ending (default: that of the model file)',
    },
    ...FORCE_OPTION,
  },
  examples: ['sympatry stan model.json', 'sympatry stan model.json --out stan/mites'],
  async run(given) {
    const [path] = given.positionals;
    const { program, data, warnings } = await withModelFile(path, translate);
    warnings.forEach(warn);
    const name = (given.text('out') ?? path).replace(/\.(json|stan)$/i, '');
    const entries = Object.entries(data).map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
    const files = new Map([
      [`${name}.stan`, program],
      [`${name}.data.json`, `{\n${entries.join(',\n')}\n}\n`],
    ]);
    await writeNewFiles(files, given);
  },
};
