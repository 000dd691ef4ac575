// The evidence behind the verdict: how well the model fits, and how well it was sampled.
import { evaluate } from '../../analysis/evaluate';
import type { MeasureName } from '../../analysis/results';
import { cellName } from '../../fit/cells';
import { siteDrawsOf } from '../../fit/fitted-model';
import { summaryOf } from '../../fit/queries';
import { runSliced } from '../../fit/steps';
import { count } from '../../output/text';
import { traitEffectsName } from '../../plot/gather/coefficients';
import { effectParameters } from '../../plot/gather/effects';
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

export async function fitSection(context: Context): Promise<Section | undefined> {
  if (!context.has('checks')) return undefined;
  const { overCells } = context.results;
  const { species, measures } = await evaluate(context.fit, overCells);
  const means = [...LEADING_MEASURES].flatMap(([measure, label]) => {
    const values =
      measures.find(({ name }) => name === measure)?.values.filter((value) => value !== null) ?? [];
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return values.length > 0 ? [`${label} is ${decimals(2)(mean)}`] : [];
  });
  const findings =
    means.length > 0
      ? [`On the fitted sites, ${listedText(means)}${species.length > 1 ? ', on average over species' : ''}.`]
      : [];
  const body = [
    paragraph(
      findings,
      markup` These measures flatter the model, which has seen these sites. <code>sympatry evaluate FIT --folds 5</code> measures how well it predicts new ones.`,
    ),
    await context.table(
      'Measures of fit',
      [
        { name: 'Species', values: species, isSpecies: true },
        ...measures.map(({ name, values }) => ({
          name,
          values,
          format: name.endsWith('RMSE') ? undefined : decimals(3),
        })),
      ],
      'sympatry evaluate FIT',
    ),
    await context.figure('checks'),
    overCells.maxDraws < siteDrawsOf(context.fit).length &&
      note(`This section uses up to ${count(overCells.maxDraws)} evenly spaced draws.`),
  ];
  return { id: 'fit', heading: 'How well the model fits', findings, body };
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
