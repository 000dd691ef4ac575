// The report of a fit: the verdict, the findings, the evidence and the methods.
import { variablesOf } from '../analysis/gradient-variables';
import { ANALYSIS_RULES, type AnalysisOptions, during } from '../analysis/options';
import { RESIDUAL_RULES, type ResidualOptions } from '../analysis/residuals';
import type { CrossValidation } from '../analysis/results';
import { CROSS_VALIDATION_RULES } from '../analysis/validation/cross-validate';
import type { FittedModel } from '../fit/fitted-model';
import { type Checked, either, flag, options as optionsOf, text } from '../options/rules';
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
import { folded, paragraph, type Section } from './parts';
import { referencesIn, softwareCitation } from './references';
import { associationSection } from './sections/associations';
import { byPart } from './sections/by-part';
import { spaceSection, varianceSection } from './sections/community';
import { curveSection, effectsSection } from './sections/effects';
import { gradientSection, traitSection } from './sections/niches';
import { descriptionSection, predictionSection, samplingSection } from './sections/quality';
import { judge } from './verdict';
import type { Verdict } from './verdict/reasons';

export interface ReportOptions
  extends AnalysisOptions, Pick<ResidualOptions, 'data' | 'coordinates' | 'time'> {
  readonly title?: string;
  /** How probable a sign must be to count. Default 0.95. */
  readonly support?: number;
  /**
   * By default the report cross-validates a converged fit, with folds that follow the model. Give the result of
   * `crossValidate` to use that instead, or `false` for none.
   */
  readonly crossValidation?: CrossValidation | boolean;
  /** The most time that the report's own cross-validation may take. Default 120. */
  readonly maxSeconds?: number;
}

export interface Report {
  readonly verdict: Verdict;
  /** Those of the results on the page. The model's and the sampler's are among the verdict's reasons. */
  readonly warnings: readonly string[];
  /** The methods paragraph, as plain text. */
  readonly methods: string;
  /** The sources that it cites, and then how to cite Sympatry. */
  readonly references: readonly string[];
  /** The cross-validation behind the verdict, if there is one. */
  readonly crossValidation?: CrossValidation;
  /** The whole page. */
  readonly html: string;
}

const SECTIONS = [
  byPart(effectsSection, { withDetection: true }),
  curveSection,
  gradientSection,
  traitSection,
  byPart(varianceSection),
  byPart(associationSection),
  spaceSection,
  predictionSection,
  descriptionSection,
  samplingSection,
];

const DEFAULT_SECONDS = 120;
/** The stretch of the progress that the cross-validation takes. */
const VALIDATING = [0.1, 0.7] as const;

const rule = optionsOf({
  ...ANALYSIS_RULES,
  ...RESIDUAL_RULES,
  support: OPTION_RULES.support,
  title: text(),
  crossValidation: either(flag, OPTION_RULES.crossValidation),
  maxSeconds: CROSS_VALIDATION_RULES.maxSeconds,
});

/** Folds that run side by side repeat a share, and may go on reporting for a moment after an abort. */
function withRisingProgress(given: Checked<typeof rule>): Checked<typeof rule> {
  let last = -1;
  const onProgress = (share: number): void => {
    if (share > last && !given.signal?.aborted) given.onProgress?.((last = share));
  };
  return { ...given, onProgress };
}

/** Or why the report has none. One that was given is never passed over in silence. */
async function validationOf(
  results: Results,
  given: Checked<typeof rule>,
): Promise<CrossValidation | string> {
  const { crossValidation: wanted, maxSeconds = DEFAULT_SECONDS } = given;
  if (typeof wanted === 'object') return results.crossValidation();
  if (wanted === false) return 'It was turned off.';
  const obstacle = obstacleTo(results.fit, 'skill');
  if (obstacle) return obstacle;
  if (wanted === undefined && !results.fit.convergence.converged)
    return 'None is run until the fit has converged.';
  const { onProgress } = during(given, ...VALIDATING);
  return results.crossValidation({ maxSeconds, onProgress }).catch(reasonFor);
}

/** An analysis that refuses this fit costs the report one part, not the whole. */
function reasonFor(error: unknown): string {
  if (error instanceof InputError) return error.message;
  throw error;
}

function methodsSection(context: Context, methods: string, leftOut: readonly string[]): Section {
  const { definition } = context.fit;
  const remarks = (title: string, lines: readonly string[]) =>
    lines.length > 0 && folded(title, markup`<ul>${lines.map((line) => markup`<li>${line}</li>`)}</ul>`);
  const body = [
    paragraph(methods),
    markup`<ul class="note">${referencesIn(methods).map((line) => markup`<li>${line}</li>`)}</ul>`,
    paragraph(markup`<b>To cite Sympatry:</b> `, softwareCitation(context.fit.run.version)),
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
  const checked = withRisingProgress(rule.check(options, ''));
  const {
    title = 'Joint species distribution model',
    support = DEFAULT_SUPPORT,
    crossValidation,
    signal,
  } = checked;
  if (checked.maxSeconds !== undefined && crossValidation !== undefined && crossValidation !== true)
    throw new InputError(
      "maxSeconds limits the report's own cross-validation, and it will run none. Leave it out.",
    );
  if (path !== undefined) await checkReportPath(path);

  await inTurns(variablesOf(fit.definition), signal);
  const finished = typeof crossValidation === 'object' ? crossValidation : undefined;
  const results = new Results(fit, { ...checked, crossValidation: finished, onProgress: undefined });
  if (finished) await results.crossValidation();
  // A fault in the columns that were named is the caller's to hear of.
  const namesColumns = (checked.data ?? checked.coordinates ?? checked.time) !== undefined;
  const residuals =
    obstacleTo(fit, 'residuals') ??
    (await (namesColumns ? results.residuals() : results.residuals().catch(reasonFor)));
  checked.onProgress?.(VALIDATING[0]);
  const validation = await validationOf(results, checked);
  const context = new Context(results, support, typeof validation === 'string' ? undefined : validation);
  const [sections, leftOut]: [Section[], string[]] = [[], []];
  for (const [done, sectionOf] of (fit.samples > 0 ? SECTIONS : []).entries()) {
    during(checked, VALIDATING[1], 1).onProgress?.((done + 1) / (SECTIONS.length + 1));
    await pause(signal);
    const section = await sectionOf(context).catch(reasonFor);
    if (typeof section === 'string') leftOut.push(section);
    else if (section) sections.push(section);
  }
  const verdict = judge(fit, {
    diagnostics: obstacleTo(fit, 'convergence') ? [] : await results.diagnostics(),
    quoted: context.quoted,
    checks: obstacleTo(fit, 'checks') ?? (await results.checks().catch(reasonFor)),
    residuals,
    validation,
  });

  const { definition } = fit;
  const made = { residuals: typeof residuals !== 'string', validation: context.validation };
  const methods = await inTurns(methodsText(fit, support, made), signal);
  await pause(signal);
  const html = pageHtml({
    title,
    subtitle: `${count(fit.species.length)} species at ${counted(definition.sites.length, 'site')}, in a ${modelName(definition)}`,
    verdict,
    sections: [...sections, methodsSection(context, methods, leftOut)],
    footer: `Fitted with Sympatry ${fit.run.version}, seed ${fit.run.seed}.`,
  });
  if (path !== undefined) await writeAtomically(path, html, signal);
  checked.onProgress?.(1);
  const references = [...referencesIn(methods), softwareCitation(fit.run.version)];
  return {
    verdict,
    warnings: [...context.warnings],
    methods,
    references,
    crossValidation: context.validation,
    html,
  };
}
