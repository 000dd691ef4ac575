import { existsSync } from 'node:fs';
import { loadModelHere } from '../../model/file';
import { sample } from '../../run';
import type { Command } from '../command';
import { checkFitOutput } from '../fit-output';
import { note, warn } from '../output';
import { CONTROL_OPTIONS, sampleOptionsOf, SAMPLING_OPTIONS, STOPPING_OPTIONS } from '../run-options';
import { requireNoUnfinishedRun, runSession } from '../session';

export const command: Command = {
  summary: 'Sample from the posterior of a model, and save the fit',
  description:
    'Without --samples, the run goes on until it has converged, and thins itself as it grows. ' +
    'It writes FIT.checkpoint as it goes, and Ctrl-C keeps what was sampled; `sympatry resume` takes either on.',
  positionals: ['MODEL.json'],
  options: {
    out: { value: 'FIT', help: 'The file to write', required: true },
    ...SAMPLING_OPTIONS,
    chain: {
      value: 'K',
      help: 'Run only chain K of the run, for `sympatry merge`; needs --samples and --seed',
    },
    ...STOPPING_OPTIONS,
    ...CONTROL_OPTIONS,
  },
  examples: [
    'sympatry fit model.json --out survey.fit',
    'sympatry fit model.json --out survey.fit --warmup 1000 --samples 500 --thin 10 --seed 1',
    'sympatry fit model.json --out chain2.fit --chains 4 --chain 2 --samples 1000 --seed 1',
  ],
  async run(given) {
    const [[path], out, options] = [given.positionals, given.required('out'), sampleOptionsOf(given)];
    await checkFitOutput(out);
    if (!given.has('restart')) await requireNoUnfinishedRun(out);
    const model = await loadModelHere(path);
    if (!given.has('quiet')) [...model.definition.matches, ...model.notes].forEach(note);
    model.warnings.forEach(warn);
    const session = { out, protectsOut: existsSync(out), quiet: given.has('quiet') };
    await runSession(session, (control) => sample(model.definition, { ...options, ...control }));
  },
};
