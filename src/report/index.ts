// The report of a fit: the verdict, the findings, the evidence and the methods.
import { variablesOf } from '../analysis/gradient-variables';
import { ANALYSIS_RULES, type AnalysisOptions } from '../analysis/options';
import type { FittedModel } from '../fit/fitted-model';
import { options as optionsOf, text } from '../options/rules';
import { checkWritable, writeAtomically } from '../output/files';
import { count, counted } from '../output/text';
import { obstacleTo } from '../plot';
import { Results } from '../plot/gather/results';
import { DEFAULT_SUPPORT, OPTION_RULES } from '../plot/options';
import { InputError } from '../support/errors';
import { quote } from '../text';
import { inTurns, pause } from '../work/turns';
import { Context } from './context';
import { markup } from './html';
import { methodsText, modelName } from './methods';
import { pageHtml } from './page';
import { paragraph, type Section } from './parts';
import { associationSection, spaceSection, varianceSection } from './sections/community';
import { effectsSection, gradientSection, traitSection } from './sections/niches';
import { fitSection, samplingSection } from './sections/quality';
import { type Evidence, judge, type Verdict } from './verdict';

export interface ReportOptions extends AnalysisOptions {
  readonly title?: string;
  /** How probable a sign must be to count. Default 0.95. */
  readonly support?: number;
}

export interface Report {
  readonly verdict: Verdict;
  /** Those of the results on the page. The model's and the sampler's are among the verdict's reasons. */
  readonly warnings: readonly string[];
  /** The methods paragraph, as plain text. */
  readonly methods: string;
  /** The whole page. */
  readonly html: string;
}

const SECTIONS = [
  effectsSection,
  gradientSection,
  traitSection,
  varianceSection,
  associationSection,
  spaceSection,
  fitSection,
  samplingSection,
];

async function evidenceOf(results: Results): Promise<Evidence> {
  const { fit } = results;
  return {
    diagnostics: obstacleTo(fit, 'convergence') ? [] : await results.diagnostics(),
    checks: obstacleTo(fit, 'checks') ?? (await results.checks().catch(reasonFor)),
  };
}

/** An analysis that refuses this fit costs the report one part, not the whole. */
function reasonFor(error: unknown): string {
  if (error instanceof InputError) return error.message;
  throw error;
}

function methodsSection(context: Context, methods: string, leftOut: readonly string[]): Section {
  const { definition } = context.fit;
  const remarks = (title: string, lines: readonly string[]) =>
    lines.length > 0 &&
    markup`<details><summary>${title}</summary><ul>${lines.map((line) => markup`<li>${line}</li>`)}</ul></details>`;
  const body = [
    paragraph(methods),
    remarks('How the data were read', [...definition.matches, ...definition.notes]),
    context.warn(leftOut.map((reason) => `A part of this report is left out. ${reason}`)),
  ];
  return { id: 'methods', heading: 'Methods', findings: [], body };
}

/** The ending guards the fit itself, and the data, against a slip of the hand. */
export async function checkReportPath(path: string): Promise<void> {
  if (!/\.html?$/i.test(text('the name of a file').check(path, 'The path'))) {
    throw new InputError(`A report is an HTML file, so end the name ${quote(path)} in .html.`);
  }
  await checkWritable(path);
}

export async function report(fit: FittedModel, path?: string, options: ReportOptions = {}): Promise<Report> {
  const checked = optionsOf({ ...ANALYSIS_RULES, support: OPTION_RULES.support, title: text() }).check(
    options,
    '',
  );
  const { title = 'Joint species distribution model', support = DEFAULT_SUPPORT } = checked;
  if (path !== undefined) await checkReportPath(path);

  await inTurns(variablesOf(fit.definition), checked.signal);
  const results = new Results(fit, { ...checked, onProgress: undefined });
  const verdict = judge(fit, await evidenceOf(results));
  const context = new Context(results, support);
  const [sections, leftOut]: [Section[], string[]] = [[], []];
  for (const [done, sectionOf] of (fit.samples > 0 ? SECTIONS : []).entries()) {
    checked.onProgress?.((done + 1) / (SECTIONS.length + 1));
    await pause(checked.signal);
    const section = await sectionOf(context).catch(reasonFor);
    if (typeof section === 'string') leftOut.push(section);
    else if (section) sections.push(section);
  }

  const { definition } = fit;
  const methods = await inTurns(methodsText(fit, support), checked.signal);
  await pause(checked.signal);
  const html = pageHtml({
    title,
    subtitle: `${count(fit.species.length)} species at ${counted(definition.sites.length, 'site')}, in a ${modelName(definition)}`,
    verdict,
    sections: [...sections, methodsSection(context, methods, leftOut)],
    footer: `Fitted with Sympatry ${fit.run.version}, seed ${fit.run.seed}.`,
  });
  if (path !== undefined) await writeAtomically(path, html, checked.signal);
  checked.onProgress?.(1);
  return { verdict, warnings: [...context.warnings], methods, html };
}
