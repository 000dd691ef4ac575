// How the community changes along the covariates, and what traits and phylogeny explain.
import { tallied, wrongText } from '../../analysis/effects';
import { gradientCovariates } from '../../analysis/gradient';
import { traitR2WithDraws } from '../../analysis/traits';
import { responseOf } from '../../families';
import { summaryOf } from '../../fit/queries';
import { runSliced } from '../../fit/steps';
import { INTERCEPT } from '../../model/inputs/design';
import { count, counted } from '../../output/text';
import { percent, wholePercent } from '../../plot/draw/text';
import { type Coefficients, traitEffectsName, withoutIntercept } from '../../plot/gather/coefficients';
import { defaultResponse } from '../../plot/gather/gradient';
import type { Context } from '../context';
import { type Content, markup } from '../html';
import { decimals, note, paragraph, type Section, withInterval } from '../parts';

const MOST_GRADIENTS = 8;

export function coefficientTable(
  context: Context,
  title: string,
  rowName: string,
  all: Coefficients,
  command: string,
): Promise<Content> {
  const { support } = context;
  const cells = all.columns
    .toSorted((a, b) => Number(a.name === INTERCEPT) - Number(b.name === INTERCEPT))
    .flatMap(({ name, effects }) => effects.map((effect, j) => ({ ...effect, name, row: all.rows[j] })));
  return context.table(
    title,
    [
      { name: rowName, values: cells.map(({ row }) => row), isSpecies: rowName === 'Species' },
      { name: 'Covariate', values: cells.map(({ name }) => name) },
      { name: 'Mean', values: cells.map(({ mean }) => mean) },
      { name: percent(1 - support), values: cells.map(({ lower }) => lower) },
      { name: percent(support), values: cells.map(({ upper }) => upper) },
      { name: 'P(> 0)', values: cells.map((cell) => cell.support), format: decimals(3) },
    ],
    `sympatry ${command}`,
  );
}

export async function gradientSection(context: Context): Promise<Section | undefined> {
  if (!context.has('gradient')) return undefined;
  const all = gradientCovariates(context.fit);
  const covariate = all.slice(0, MOST_GRADIENTS);
  const response = defaultResponse(context.fit);
  // A few draws can carry off the mean of counts, and the report has no option to ask for the median.
  const median =
    response !== 'richness' &&
    context.fit.definition.spec.species.some((spec) => responseOf(spec).hasLogLink);
  const body = [
    await context.figure('gradient', { covariate, response, median }),
    covariate.length < all.length &&
      note(
        `These are the first ${covariate.length} of ${all.length} covariates. `,
        markup`<code>sympatry plot FIT gradient</code> draws any.`,
      ),
  ];
  return { id: 'gradients', heading: 'Along the gradients', findings: [], body };
}

export async function traitSection(context: Context): Promise<Section | undefined> {
  const { fit, results, support } = context;
  const [findings, body]: Content[][] = [[], []];
  const hasTraits = context.has('traits');
  const hasPhylogeny = fit.parameters.includes('rho');
  if (!hasTraits && !hasPhylogeny) return undefined;

  if (hasPhylogeny) {
    const rho = await runSliced(summaryOf(fit, 'rho'), results.work);
    const [mean, lower, upper, above] = ['mean', 'q2.5', 'q97.5', 'support'].map((name) =>
      Number(rho.column(name)[0]),
    );
    findings.push(
      (above >= support
        ? 'Related species respond alike'
        : 'There is no clear sign that related species respond alike') +
        `${hasTraits ? ', beyond what their traits explain' : ''}: the phylogenetic signal rho is ${mean.toFixed(2)} ` +
        `(95% interval ${lower.toFixed(2)} to ${upper.toFixed(2)}).`,
    );
  }
  if (hasTraits) {
    const parameter = traitEffectsName(fit);
    const gamma = await results.coefficients(parameter, support);
    const links = withoutIntercept(gamma.columns).flatMap(({ effects }) =>
      effects.filter((_, k) => gamma.rows[k] !== INTERCEPT),
    );
    const { positive, negative, expectedWrong } = tallied(links, support);
    const clear = positive + negative;
    const { result, byDraw, chains } = await traitR2WithDraws(fit, results.analysis);
    const { covariates, R2T } = result;
    const { terms, curves } = await results.effects(support);
    // One column of a curve means nothing by itself.
    const best = covariates
      .map((name, k) => ({ name, k }))
      .filter(({ name }) => curves.length === 0 || terms.some((term) => term.name === name))
      .filter(({ name }) => name !== INTERCEPT)
      .sort((a, b) => R2T[b.k] - R2T[a.k])
      .at(0);
    const share =
      best && (await context.quote(`what traits explain of ${best.name}`, byDraw[best.k], chains));
    findings.unshift(
      `${count(clear)} of ${counted(links.length, 'link')} between a trait and a response to a covariate ${clear === 1 ? 'is' : 'are'} supported` +
        (clear > 0 ? ` (expected to have the wrong sign: ${wrongText(expectedWrong)}).` : '.') +
        (share
          ? ` Traits best explain how species differ in their response to ${best.name}, with a share of ${withInterval(share, wholePercent)}.`
          : ''),
    );
    body.push(
      await context.figure('traits', { support }),
      await context.table("Share of the variation in species' responses that traits explain", [
        { name: 'Covariate', values: covariates },
        { name: 'R2T', values: R2T, format: wholePercent },
      ]),
      await coefficientTable(
        context,
        `Trait effects (${parameter})`,
        'Trait',
        gamma,
        `summary FIT ${parameter}`,
      ),
    );
  }
  const heading = hasTraits ? (hasPhylogeny ? 'Traits and phylogeny' : 'Traits') : 'Phylogeny';
  return { id: 'traits', heading, findings, body: [findings.map((finding) => paragraph(finding)), body] };
}
