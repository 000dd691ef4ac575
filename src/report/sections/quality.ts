// The evidence behind the verdict: how well the model predicts, describes the data, and was sampled.
import { evaluate } from '../../analysis/evaluate';
import { resultText } from '../../analysis/residuals';
import type { Evaluation, MeasureName } from '../../analysis/results';
import { summaryOfValidation } from '../../analysis/validation/result';
import { cellName } from '../../fit/cells';
import { siteDrawsOf } from '../../fit/fitted-model';
import { summaryOf } from '../../fit/queries';
import { runSliced } from '../../fit/steps';
import { count } from '../../output/text';
import { traitEffectsName } from '../../plot/gather/coefficients';
import { effectParameters } from '../../plot/gather/effects';
import { pValueText } from '../../plot/gather/residuals';
import type { Context } from '../context';
import { markup } from '../html';
import { decimals, listedText, note, paragraph, type Section } from '../parts';

const LEADING_MEASURES = new Map<MeasureName, string>([
  ['AUC', 'AUC'],
  ['TjurR2', "Tjur's R²"],
  ['R2', 'R²'],
  ['SR2', 'Spearman R²'],
  ['O.AUC', 'AUC for occurrence'],
]);
const WORST_LISTED = 10;

function meanMeasures({ measures }: Evaluation): string {
  const means = [...LEADING_MEASURES].flatMap(([measure, label]) => {
    const values =
      measures.find(({ name }) => name === measure)?.values.filter((value) => value !== null) ?? [];
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return values.length > 0 ? [`${label} ${decimals(2)(mean)}`] : [];
  });
  return listedText(means);
}

function measureColumns({ species, measures }: Evaluation) {
  return [
    { name: 'Species', values: species, isSpecies: true },
    ...measures.map(({ name, values }) => ({
      name,
      values,
      format: name.endsWith('RMSE') ? undefined : decimals(3),
    })),
  ];
}

async function heldOutPart(context: Context) {
  const { validation } = context;
  if (!validation)
    return paragraph(
      markup`This report has no cross-validation. <code>sympatry evaluate FIT --cross-validate</code> runs one.`,
    );
  const means = meanMeasures(validation);
  const skills = Object.entries({ estimate: 'Skill', lower: '2.5%', upper: '97.5%' }).map(([key, name]) => ({
    name,
    values: validation.speciesSkill.map((own) => own?.[key as keyof typeof own] ?? null),
    format: decimals(3),
  }));
  const [names, ...measures] = measureColumns(validation);
  return [
    paragraph(summaryOfValidation(validation).join(' '), means && ` The means over species are: ${means}.`),
    context.warn(validation.warnings),
    await context.figure('skill'),
    await context.table(
      'Measures at held-out sites',
      [names, ...skills, ...measures],
      'sympatry evaluate FIT --cross-validate',
    ),
  ];
}

export async function predictionSection(context: Context): Promise<Section | undefined> {
  if (!context.has('skill')) return undefined;
  const fitted = await evaluate(context.fit, context.results.overCells);
  const means = meanMeasures(fitted);
  const body = [
    await heldOutPart(context),
    paragraph(
      'Measures at the fitted sites flatter a model, since it has seen them, and latent factors by site can fit almost anything.',
      means && ` They are here only for comparison with other work: ${means}.`,
    ),
    await context.table('Measures at the fitted sites', measureColumns(fitted), 'sympatry evaluate FIT'),
  ];
  return { id: 'prediction', heading: 'How well it predicts', findings: [], body };
}

export async function descriptionSection(context: Context): Promise<Section | undefined> {
  if (!context.has('residuals')) return undefined;
  const { overCells } = context.results;
  const { tests, untested } = await context.results.residuals();
  const body = [
    await context.figure('residuals'),
    await context.table('Tests of the residuals', [
      { name: 'Test', values: tests.map(({ test }) => test) },
      { name: 'Of', values: tests.map(({ of }) => of) },
      { name: 'Size', values: tests.map(({ size }) => size), format: decimals(3) },
      { name: 'Evidence', values: tests.map(({ pValue }) => pValue), format: pValueText },
      { name: 'Result', values: tests.map(resultText) },
      { name: 'What to try', values: tests.map(({ remedy }) => remedy) },
    ]),
    tests.length > 0 &&
      note(
        "The size is the residuals' variance for dispersion, the share of excess zeros, a curve's share of the residual ",
        'variance, or else a correlation. A test fails if p is below 0.05 divided by the number of tests, and the size matters.',
      ),
    untested.length > 0 && note('Not tested. ', untested.join(' ')),
    await context.figure('checks'),
    overCells.maxDraws < siteDrawsOf(context.fit).length &&
      note(`This section uses up to ${count(overCells.maxDraws)} evenly spaced draws.`),
  ];
  return { id: 'fit', heading: 'How well it describes the data', findings: [], body };
}

export async function samplingSection(context: Context): Promise<Section | undefined> {
  const { fit, results } = context;
  if (!context.has('traces')) return undefined;
  const worst = (await results.diagnostics()).filter(({ isConstant }) => !isConstant).slice(0, WORST_LISTED);
  const body = [
    paragraph(
      'R-hat compares the chains with each other, and is 1 when they agree. The effective sample size (ESS) is the ',
      'number of independent draws that would hold as much information.',
    ),
    fit.notes.map((text) => note(text)),
    await context.figure('convergence'),
    await context.figure('traces'),
    await context.table('The values that mixed worst', [
      { name: 'Value', values: worst.map(({ block, cell }) => cellName(block, cell)) },
      { name: 'R-hat', values: worst.map(({ rhat }) => rhat), format: decimals(3) },
      { name: 'ESS', values: worst.map(({ ess }) => ess), format: count },
    ]),
    await context.table('The numbers that the findings work out', [
      { name: 'Number', values: context.quoted.map(({ name }) => name) },
      { name: 'R-hat', values: context.quoted.map(({ rhat }) => rhat), format: decimals(3) },
      { name: 'ESS', values: context.quoted.map(({ ess }) => ess), format: count },
    ]),
    await otherParameters(context),
  ];
  return { id: 'sampling', heading: 'How well it was sampled', findings: [], body };
}

async function otherParameters(context: Context) {
  const { fit, results } = context;
  const shown = [
    ...effectParameters(fit),
    'BetaRRR',
    'included',
    ...(context.has('traits') ? [traitEffectsName(fit)] : []),
  ];
  const names = fit.blocks
    .filter(({ role, name }) => role === 'main' && !shown.includes(name))
    .map(({ name }) => name);
  if (names.length === 0) return undefined;
  const summary = await runSliced(summaryOf(fit, names), results.work);
  return context.table(
    'Other parameters',
    [
      { name: 'Value', values: summary.column('parameter') },
      { name: 'Mean', values: summary.column('mean') },
      { name: '2.5%', values: summary.column('q2.5') },
      { name: '97.5%', values: summary.column('q97.5') },
      { name: 'R-hat', values: summary.column('rhat'), format: decimals(3) },
      { name: 'Bulk ESS', values: summary.column('essBulk'), format: count },
    ],
    'sympatry summary FIT',
  );
}
