// How each species responds to each covariate.
import { shapeCounts, wrongText } from '../../analysis/effects';
import type { Effects } from '../../analysis/results';
import { inclusionOf } from '../../fit/queries';
import { count } from '../../output/text';
import { formatDay } from '../../table';
import { signOf } from '../../plot/draw/effects';
import { percent } from '../../plot/draw/text';
import { numericCovariates } from '../../plot/gather/covariates';
import { curveCovariates } from '../../plot/gather/curves';
import { effectParameters, isOfPart } from '../../plot/gather/effects';
import type { Context } from '../context';
import { type Content, markup } from '../html';
import { decimals, folded, listedText, note, type Section } from '../parts';
import { coefficientTable } from './niches';

const MOST_NAMED = 3;
const MOST_CURVE_FIGURES = 4;

/** The terms that are not the trend or the curvature of a curve, which its shape describes. */
function straightTerms({ terms, curves }: Effects): Effects['terms'] {
  const parts = curves.flatMap(({ covariate }) => [`${covariate} (trend)`, `${covariate} (curvature)`]);
  return terms.filter(({ name }) => !parts.includes(name));
}

function findingsOf(effects: Effects): string[] {
  const { species, support, curves } = effects;
  const terms = straightTerms(effects);
  const ofCurves = curves.map(
    (curve) =>
      `Along ${curve.covariate}, the species' responses are: ${shapeCounts(curve)} ` +
      `(expected to be wrong: ${wrongText(curve.expectedWrong)}).`,
  );
  const leading = terms
    .filter(({ positive, negative }) => positive + negative > 0)
    .sort((a, b) => b.positive + b.negative - a.positive - a.negative);
  if (terms.length === 0) return ofCurves;
  const other = curves.length > 0 ? 'other ' : '';
  if (leading.length === 0)
    return [
      ...ofCurves,
      `No ${other}covariate has an effect whose sign is at least ${percent(support)} probable.`,
    ];
  if (species.length === 1) {
    const signs = leading.map(({ name, positive }) => `${positive ? 'positively' : 'negatively'} to ${name}`);
    return [...ofCurves, `The species responds ${listedText(signs)}.`];
  }
  const responding = species.filter((_, j) => terms.some((term) => signOf(term.effects[j]) !== 0)).length;
  const named = leading
    .slice(0, MOST_NAMED)
    .map(
      ({ name, positive, negative }) =>
        `${name} (${count(positive)} positively, ${count(negative)} negatively)`,
    );
  const sum = (of: (term: Effects['terms'][number]) => number) =>
    terms.reduce((all, term) => all + of(term), 0);
  return [
    ...ofCurves,
    `${count(responding)} of ${count(species.length)} species ${responding === 1 ? 'responds' : 'respond'} clearly to ` +
      `${terms.length > 1 ? `at least one ${other}covariate, most often to ` : ''}${listedText(named)}. ` +
      `Of the ${count(sum((term) => term.positive + term.negative))} supported effects, ` +
      `${wrongText(sum((term) => term.expectedWrong))} are expected to have the wrong sign.`,
  ];
}

function tallyTable(context: Context, effects: Effects): Promise<Content> {
  const terms = effects.species.length > 1 ? straightTerms(effects) : [];
  const unclear = terms.map(({ positive, negative }) => effects.species.length - positive - negative);
  return context.table(
    `Number of species by the sign of their response (support ≥ ${percent(context.support)})`,
    [
      { name: 'Covariate', values: terms.map(({ name }) => name) },
      { name: 'Positive', values: terms.map(({ positive }) => positive), format: count },
      { name: 'Negative', values: terms.map(({ negative }) => negative), format: count },
      { name: 'Unclear', values: unclear, format: count },
      {
        name: 'Expected wrong',
        values: terms.map(({ expectedWrong }) => expectedWrong),
        format: decimals(1),
      },
    ],
  );
}

function shapeTable(context: Context, { covariate, shapes }: Effects['curves'][number]): Promise<Content> {
  const { fit, support } = context;
  const isDate = numericCovariates(fit).some((own) => own.name === covariate && own.isDate);
  const ends = { mean: 'Optimum', lower: percent(1 - support), upper: percent(support) };
  return context.table(
    `Shapes and optima along ${covariate}`,
    [
      { name: 'Species', values: fit.species, isSpecies: true },
      { name: 'Shape', values: shapes.map(({ shape }) => shape) },
      {
        name: 'Support',
        values: shapes.map((own) => (own.shape === 'unclear' ? null : own.support)),
        format: decimals(3),
      },
      ...(['mean', 'lower', 'upper'] as const).map((key) => ({
        name: ends[key],
        values: shapes.map(({ optimum }) => optimum?.[key] ?? null),
        format: isDate ? (day: number) => formatDay(Math.round(day)) : undefined,
      })),
    ],
    'sympatry effects FIT',
  );
}

export async function effectsSection(context: Context): Promise<Section | undefined> {
  const { fit, results, support } = context;
  if (!context.has('effects')) return undefined;
  const [main, ...others] = effectParameters(fit).filter((parameter) => !isOfPart(parameter));
  const effects = await results.effects(support);
  const { species: rows, terms: columns } = effects;
  const body: Content[] = [await tallyTable(context, effects), await context.figure('effects', { support })];
  for (const curve of effects.curves) body.push(await shapeTable(context, curve));
  body.push(
    columns.length > 0
      ? await coefficientTable(
          context,
          'Effects, per standard deviation of a numeric covariate',
          'Species',
          { rows, columns },
          'effects FIT',
        )
      : await coefficientTable(
          context,
          'Intercepts',
          'Species',
          await results.coefficients(main, support),
          `summary FIT ${main}`,
        ),
  );
  for (const parameter of others) {
    const coefficients = await results.coefficients(parameter, support);
    body.push(
      await context.figure('effects', { parameter, support }),
      await coefficientTable(
        context,
        `Coefficients (${parameter})`,
        'Species',
        coefficients,
        `summary FIT ${parameter}`,
      ),
    );
  }
  if (fit.definition.spec.fixed.selection?.length) {
    const inclusion = inclusionOf(fit);
    body.push(
      await context.table('Selection of covariates', [
        { name: 'Covariates', values: inclusion.column('covariates') },
        { name: 'Species group', values: inclusion.column('group') },
        { name: 'Prior probability', values: inclusion.column('prior'), format: decimals(2) },
        { name: 'Posterior probability', values: inclusion.column('probability'), format: decimals(2) },
      ]),
    );
  }
  return { id: 'effects', heading: 'Effects of the covariates', findings: findingsOf(effects), body };
}

/** The covariate to which most species respond comes first, and the others are folded away. */
export async function curveSection(context: Context): Promise<Section | undefined> {
  if (!context.has('curves')) return undefined;
  const { terms } = await context.results.effects(context.support);
  const responses = (name: string) =>
    terms.reduce((sum, term) => sum + (term.name.includes(name) ? term.positive + term.negative : 0), 0);
  const all = curveCovariates(context.fit).sort((a, b) => responses(b.name) - responses(a.name));
  const body: Content[] = [];
  for (const [k, { name }] of all.slice(0, MOST_CURVE_FIGURES).entries()) {
    const figure = await context.figure('curves', { covariate: name });
    body.push(k === 0 ? figure : folded(`Responses to ${name}`, figure));
  }
  if (all.length > MOST_CURVE_FIGURES)
    body.push(
      note(markup`<code>sympatry plot FIT curves --covariate NAME</code> draws the other covariates.`),
    );
  return { id: 'curves', heading: 'Response curves', findings: [], body };
}
