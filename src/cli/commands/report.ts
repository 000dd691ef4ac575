import { checkReportPath, report } from '../../report';
import { analysisOptionsOf, WORK_OPTIONS } from '../analysis-options';
import type { Command } from '../command';
import { openFit } from '../fit-output';
import { note, warn } from '../output';

export const command: Command = {
  summary: 'Write a report of a fit, as one HTML file that works offline',
  description:
    'It leads with whether the fit can be trusted. Then come the findings, with pictures and sortable tables, ' +
    'and a methods paragraph.',
  positionals: ['FIT'],
  options: {
    out: { value: 'REPORT.html', help: 'The file to write', required: true },
    title: { value: 'TEXT', help: 'The title of the report' },
    support: { value: 'P', help: 'How probable a sign must be to count (default 0.95)' },
    ...WORK_OPTIONS,
  },
  examples: ['sympatry report survey.fit --out survey.html --title "Breeding birds, 2024"'],
  async run(given) {
    const [out, options] = [
      given.required('out'),
      { ...analysisOptionsOf(given), title: given.text('title'), support: given.number('support') },
    ];
    await checkReportPath(out);
    const { verdict, warnings } = await report(await openFit(given.positionals[0]), out, options);
    warnings.forEach(warn);
    note(`${verdict.headline}. The report is in ${out}.`);
  },
};
