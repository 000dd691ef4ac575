import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { sample } from '../../run';
import { InputError } from '../../support/errors';
import type { Arguments, Command } from '../command';
import { checkFitOutput } from '../fit-output';
import { MODEL_OPTIONS, MODEL_POSITIONALS, modelSourceOf } from '../model-source';
import { note, warn } from '../output';
import { CONTROL_OPTIONS, sampleOptionsOf, SAMPLING_OPTIONS, STOPPING_OPTIONS } from '../run-options';
import { requireNoUnfinishedRun, runSession } from '../session';

/** A name that the user did not choose must not replace an earlier fit. */
function outputOf(given: Arguments): string {
  if (given.has('out')) return given.required('out');
  if (!given.has('y')) throw new InputError('--out FIT is missing. See: sympatry fit --help');
  const out = `${parse(given.required('y')).name}.fit`;
  if (!existsSync(out)) return out;
  throw new InputError(`${out} already exists. Name the file to write with --out, which may be that one.`);
}

export const command: Command = {
  summary: 'Sample from the posterior of a model, and save the fit',
  description:
    'Without --samples, the run goes on until it has converged, and thins itself as it grows. ' +
    'It writes FIT.checkpoint as it goes, and Ctrl-C keeps what was sampled; `sympatry resume` takes either on.',
  positionals: MODEL_POSITIONALS,
  options: {
    out: { value: 'FIT', help: 'The file to write (default, with --y NAME.csv: NAME.fit)' },
    ...MODEL_OPTIONS,
    ...SAMPLING_OPTIONS,
    chain: {
      value: 'K',
      help: 'Run only chain K of the run, for `sympatry merge`; needs --samples and --seed',
    },
    ...STOPPING_OPTIONS,
    ...CONTROL_OPTIONS,
  },
  examples: [
    "sympatry fit --y presence.csv --data sites.csv --formula '~ depth + (1 | reef)' --family probit",
    'sympatry fit model.json --out survey.fit',
    'sympatry fit model.json --out survey.fit --warmup 1000 --samples 500 --thin 10 --seed 1',
    'sympatry fit model.json --out chain2.fit --chains 4 --chain 2 --samples 1000 --seed 1',
  ],
  async run(given) {
    const load = modelSourceOf(given);
    const [out, options] = [outputOf(given), sampleOptionsOf(given)];
    await checkFitOutput(out);
    if (!given.has('restart')) await requireNoUnfinishedRun(out);
    const model = await load();
    if (!given.has('quiet')) [...model.matches, ...model.notes].forEach(note);
    model.warnings.forEach(warn);
    const session = {
      out,
      protectsOut: existsSync(out),
      quiet: given.has('quiet'),
      progressSeconds: given.number('progress-seconds'),
    };
    await runSession(session, (control) => sample(model, { ...options, ...control }));
  },
};
