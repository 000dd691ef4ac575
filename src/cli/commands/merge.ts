import { readFit } from '../../fit/file/load';
import { saveRecord } from '../../fit/file/write';
import { mergeNamed } from '../../run/merge';
import type { Command } from '../command';
import { announceFit, checkFitOutput } from '../fit-output';
import { CONTROL_OPTIONS } from '../run-options';

export const command: Command = {
  summary: 'Join the chains of a run that were sampled apart',
  description:
    'Takes the files of `sympatry fit --chain K`, in any order, and gives the fit that one machine would have made.',
  positionals: ['FIT...'],
  options: { out: { value: 'FIT', help: 'The file to write', required: true }, quiet: CONTROL_OPTIONS.quiet },
  examples: ['sympatry merge chain1.fit chain2.fit chain3.fit chain4.fit --out survey.fit'],
  async run(given) {
    const out = given.required('out');
    await checkFitOutput(out);
    const fits = [];
    for (const path of given.positionals) fits.push(await readFit(path));
    const merged = await mergeNamed(fits, given.positionals, {});
    await saveRecord(merged.record, out);
    announceFit(merged, out, given.has('quiet'));
  },
};
