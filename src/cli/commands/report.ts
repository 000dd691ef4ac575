import { checkReportPath, report } from '../../report';
import { InputError } from '../../support/errors';
import { analysisOptionsOf, WORK_OPTIONS } from '../analysis-options';
import type { Command } from '../command';
import { openFit } from '../fit-output';
import { note, warn } from '../output';
import { FINISHED_OPTION, finishedValidationOf, RESIDUAL_OPTIONS, residualOptionsOf } from '../site-options';
import { secondsOf } from '../time-limit';

export const command: Command = {
  summary: 'Write a report of a fit, as one HTML file that works offline',
  description:
    'It leads with whether the fit was sampled well, describes the data and predicts. Then come the findings, with pictures and sortable tables, ' +
    'and a methods paragraph.',
  positionals: ['FIT'],
  options: {
    out: { value: 'REPORT.html', help: 'The file to write', required: true },
    title: { value: 'TEXT', help: 'The title of the report' },
    support: { value: 'P', help: 'How probable a sign must be to count (default 0.95)' },
    ...FINISHED_OPTION,
    'no-cross-validation': { help: 'Run none; the verdict then cannot say whether the model predicts' },
    'max-seconds': { value: 'S', help: 'The most time for the cross-validation (default 120)' },
    ...RESIDUAL_OPTIONS,
    ...WORK_OPTIONS,
  },
  examples: ['sympatry report survey.fit --out survey.html --title "Breeding birds, 2024"'],
  async run(given) {
    const out = given.required('out');
    if (given.has('cross-validation') && given.has('no-cross-validation'))
      throw new InputError('Give --cross-validation or --no-cross-validation, not both.');
    await checkReportPath(out);
    const options = {
      ...analysisOptionsOf(given),
      ...(await residualOptionsOf(given)),
      title: given.text('title'),
      support: given.number('support'),
      crossValidation: given.has('no-cross-validation') ? false : await finishedValidationOf(given),
      maxSeconds: secondsOf(given),
    };
    const { verdict, warnings } = await report(await openFit(given.positionals[0]), out, options);
    warnings.forEach(warn);
    for (const { question, trust, reasons } of [verdict.sampling, verdict.description, verdict.prediction]) {
      note(question);
      // The warnings of the model and its run were given as the fit was opened.
      for (const { claim, detail, ...own } of reasons.filter((reason) => reason.trust === trust))
        note(`  ${claim}${own.trust === 'caution' && !claim.endsWith('a warning.') ? ` ${detail}` : ''}`);
    }
    note(`${verdict.headline}. The report is in ${out}.`);
  },
};
