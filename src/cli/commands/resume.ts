import { existsSync } from 'node:fs';
import { readFit } from '../../fit/file/load';
import { isSameFile } from '../../output/files';
import { count } from '../../output/text';
import { resumeRun } from '../../run';
import { InputError } from '../../support/errors';
import type { Command } from '../command';
import { checkFitOutput } from '../fit-output';
import { note } from '../output';
import { CONTROL_OPTIONS, resumeOptionsOf, STOPPING_OPTIONS } from '../run-options';
import { CHECKPOINT_SUFFIX, requireNoUnfinishedRun, runSession } from '../session';

export const command: Command = {
  summary: 'Go on with a run that was stopped, or extend a finished fit',
  description:
    'Starts from FIT.checkpoint if there is one, and otherwise from FIT. A stopped run gets the draws ' +
    'that it would have had without the stop. To extend a finished fit, give --samples or --converge.',
  positionals: ['FIT'],
  options: {
    out: { value: 'FIT', help: 'The file to write (default: FIT itself)' },
    samples: { value: 'N', help: 'The new total of draws per chain' },
    converge: { help: 'Go on until converged; --rhat, --ess and --max-sweeps imply it without --samples' },
    ...STOPPING_OPTIONS,
    ...CONTROL_OPTIONS,
  },
  examples: [
    'sympatry resume survey.fit',
    'sympatry resume survey.fit --converge',
    'sympatry resume survey.fit --samples 4000 --out longer.fit',
  ],
  async run(given) {
    const [path] = given.positionals;
    const own = path.endsWith(CHECKPOINT_SUFFIX) ? path.slice(0, -CHECKPOINT_SUFFIX.length) : path;
    const source = existsSync(own + CHECKPOINT_SUFFIX) ? own + CHECKPOINT_SUFFIX : path;
    const [out, quiet, options] = [given.text('out') ?? own, given.has('quiet'), resumeOptionsOf(given)];
    if (given.has('converge') && given.has('samples'))
      throw new InputError('Give --samples or --converge, not both.');
    const fit = await readFit(source);
    await checkFitOutput(out);
    const continuesOwnRun = await isSameFile(out + CHECKPOINT_SUFFIX, source);
    if (!continuesOwnRun && !given.has('restart')) await requireNoUnfinishedRun(out);
    if (!quiet) note(`${source} is at sweep ${count(fit.run.sweeps)}.`);
    const protectsOut = existsSync(out) && (out !== source || fit.run.ending !== 'interrupted');
    await runSession(
      { out, protectsOut, quiet, progressSeconds: given.number('progress-seconds') },
      async (control) => {
        const resumed = await resumeRun(fit, { ...options, ...control });
        if (resumed === fit && !quiet) {
          note('The run had already ended. To extend it, give --samples, --converge, --ess or --max-sweeps.');
        }
        return resumed;
      },
    );
  },
};
