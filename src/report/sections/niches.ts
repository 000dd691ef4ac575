// How species respond to the environment: effects, traits and gradients.
import { gradientCovariates } from '../../analysis/gradient';
import { traitR2 } from '../../analysis/traits';
import { responseOf } from '../../families';
import { inclusionOf, summaryOf } from '../../fit/queries';
import { runSliced } from '../../fit/steps';
import { INTERCEPT } from '../../model/inputs/design';
import { count, counted } from '../../output/text';
import { signOf } from '../../plot/draw/effects';
import { percent, wholePercent } from '../../plot/draw/text';
import { type Coefficients, traitEffectsName, withoutIntercept } from '../../plot/gather/coefficients';
import { effectParameters } from '../../plot/gather/effects';
import { defaultResponse } from '../../plot/gather/gradient';
import type { Context } from '../context';
import { type Content, markup } from '../html';
import { decimals, listedText, note, paragraph, type Section } from '../parts';

const MOST_NAMED = 3;
const MOST_GRADIENTS = 8;

function coefficientTable(
  context: Context,
  title: string,
  rowName: string,
  all: Coefficients,
  parameter: string,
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
    `sympatry summary FIT ${parameter}`,
  );
}

export async function effectsSection(context: Context): Promise<Section | undefined> {
  const { fit, results, support } = context;
  if (!context.has('effects')) return undefined;
  const [main, ...others] = effectParameters(fit);
  const all = await results.coefficients(main, support);
  const tallies = withoutIntercept(all.columns)
    .filter(({ name }) => name !== INTERCEPT)
    .map(({ name, effects }) => {
      const [positive, negative] = [1, -1].map(
        (sign) => effects.filter((effect) => signOf(effect) === sign).length,
      );
      return { name, positive, negative };
    });
  const leading = tallies
    .filter(({ positive, negative }) => positive + negative > 0)
    .sort((a, b) => b.positive + b.negative - a.positive - a.negative)
    .slice(0, MOST_NAMED);
  const responding = all.rows.filter((_, j) =>
    all.columns.some(({ name, effects }) => name !== INTERCEPT && signOf(effects[j]) !== 0),
  ).length;

  let finding = `No covariate has an effect whose sign is at least ${percent(support)} probable.`;
  if (leading.length > 0 && all.rows.length === 1) {
    finding = `The species responds ${listedText(leading.map((t) => `${t.positive ? 'positively' : 'negatively'} to ${t.name}`))}.`;
  } else if (leading.length > 0) {
    const named = leading.map(
      ({ name, positive, negative }) =>
        `${name} (${count(positive)} positively, ${count(negative)} negatively)`,
    );
    finding =
      `${count(responding)} of ${count(all.rows.length)} species ${responding === 1 ? 'responds' : 'respond'} clearly to ` +
      `${tallies.length > 1 ? 'at least one covariate, most often to ' : ''}${listedText(named)}.`;
  }

  const body: Content[] = [
    tallies.length > 0 &&
      all.rows.length > 1 &&
      (await context.table(
        `Number of species by the sign of their response (support ≥ ${percent(support)})`,
        [
          { name: 'Covariate', values: tallies.map(({ name }) => name) },
          { name: 'Positive', values: tallies.map(({ positive }) => positive), format: count },
          { name: 'Negative', values: tallies.map(({ negative }) => negative), format: count },
          {
            name: 'Unclear',
            values: tallies.map((t) => all.rows.length - t.positive - t.negative),
            format: count,
          },
        ],
      )),
  ];
  for (const parameter of [main, ...others]) {
    const coefficients = await results.coefficients(parameter, support);
    body.push(
      await context.figure('effects', { parameter, support }),
      await coefficientTable(context, `Coefficients (${parameter})`, 'Species', coefficients, parameter),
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
  return {
    id: 'effects',
    heading: 'Effects of the covariates',
    findings: tallies.length > 0 ? [finding] : [],
    body,
  };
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
    const clear = links.filter((effect) => signOf(effect) !== 0).length;
    const { covariates, R2T } = await traitR2(fit, results.analysis);
    const [best] = withoutIntercept(covariates.map((name, k) => ({ name, share: R2T[k] }))).toSorted(
      (a, b) => b.share - a.share,
    );
    findings.unshift(
      `${count(clear)} of ${counted(links.length, 'link')} between a trait and a response to a covariate ${clear === 1 ? 'is' : 'are'} supported.` +
        (Number.isFinite(best.share)
          ? ` Traits explain at most ${wholePercent(best.share)} of how species differ in a response (${best.name}).`
          : ''),
    );
    body.push(
      await context.figure('traits', { support }),
      await context.table("Share of the variation in species' responses that traits explain", [
        { name: 'Covariate', values: covariates },
        { name: 'R2T', values: R2T, format: wholePercent },
      ]),
      await coefficientTable(context, `Trait effects (${parameter})`, 'Trait', gamma, parameter),
    );
  }
  const heading = hasTraits ? (hasPhylogeny ? 'Traits and phylogeny' : 'Traits') : 'Phylogeny';
  return { id: 'traits', heading, findings, body: [findings.map((finding) => paragraph(finding)), body] };
}
