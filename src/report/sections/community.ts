// What structures the community: the variance partition, and space.
import { spatialFactors } from '../../analysis/factors';
import { Posterior } from '../../analysis/posterior';
import { standardisedDraws } from '../../analysis/standardised';
import { UNEXPLAINED } from '../../analysis/variance';
import { runSliced } from '../../fit/steps';
import { count } from '../../output/text';
import { significant, wholePercent } from '../../plot/draw/text';
import { mappedLevels } from '../../plot/gather/levels';
import { repeat } from '../../work/turns';
import type { Context } from '../context';
import type { Content } from '../html';
import { decimals, listedText, paragraph, type Section, withInterval } from '../parts';

const MOST_NAMED = 3;

export async function varianceSection(context: Context): Promise<Section | undefined> {
  if (!context.has('variance')) return undefined;
  const { partition, byDraw, chains } = await context.results.variance(true);
  const { species, components } = partition;
  const all = components.map((part, k) => ({ ...part, draws: byDraw[k] }));
  const shareOf = async (name: string, parts: typeof all) => {
    const total = parts[0].draws.map((_, draw) => parts.reduce((sum, { draws }) => sum + draws[draw], 0));
    return withInterval(await context.quote(`the share of ${name}`, total, chains), wholePercent);
  };
  const [fixed, random] = [false, true].map((isRandom) =>
    all.slice(0, -1).filter((part) => part.random === isRandom),
  );
  const totals = [
    ...(fixed.length > 0 ? [`covariates account for ${await shareOf('the covariates', fixed)}`] : []),
    ...(random.length > 0
      ? [`random effects account for ${await shareOf('the random effects', random)}`]
      : []),
    `${await shareOf('the noise', all.slice(-1))} is ${UNEXPLAINED.toLowerCase()}`,
  ];
  const leading: string[] = [];
  for (const part of fixed.toSorted((a, b) => b.meanShare - a.meanShare).slice(0, MOST_NAMED))
    leading.push(`${part.name} with ${await shareOf(part.name, [part])}`);
  const finding = `Of a species' variation on the scale of the linear predictor, on average, ${listedText(totals)}.`;
  const body = [
    paragraph(finding, fixed.length > 1 && ` The leading covariates are ${listedText(leading)}.`),
    await context.figure('variance'),
    await context.table(
      'Shares of variance',
      [
        { name: 'Species', values: species, isSpecies: true },
        ...components.map(({ name, shares }) => ({ name, values: shares, format: wholePercent })),
      ],
      'sympatry variance FIT --unexplained',
    ),
  ];
  return { id: 'variance', heading: 'What explains the variation', findings: [finding], body };
}

/** Factors can trade places, and their ranges with them. This mean, weighted by their variances, stays as it is. */
async function rangeOfLevel(context: Context, level: string): Promise<string> {
  const { fit, results } = context;
  const posterior = new Posterior(fit, results.analysis, { withScores: false });
  const {
    factors,
    ranges = [],
    ...own
  } = await runSliced(posterior.level(fit.levels.indexOf(level)), results.work);
  const loadings = await standardisedDraws(fit.definition, 'Lambda', own.loadings, results.work);
  const size = loadings.length / ranges.length;
  const draws = new Float64Array(posterior.draws);
  const addDraw = (draw: number): void => {
    let [weighted, total] = [0, 0];
    for (let at = draw * factors * size; at < (draw + 1) * factors * size; at++) {
      weighted += ranges[Math.floor(at / size)] * loadings[at] ** 2;
      total += loadings[at] ** 2;
    }
    draws[draw] = weighted / total || 0;
  };
  await runSliced(repeat(draws.length, 4 * factors * size, addDraw), results.work);
  const range = await context.quote(`the range of ${level}`, draws, posterior.chains);
  return withInterval(range, (value) => significant(value, 2));
}

async function rangeInTime(context: Context, level: string): Promise<string> {
  const { fit, results } = context;
  const posterior = new Posterior(fit, results.analysis, { withScores: false });
  const r = fit.levels.indexOf(level);
  const draws = Float64Array.from((await runSliced(posterior.quantity(`tau.${r}`), results.work)) ?? []);
  const range = await context.quote(`the range in time of ${level}`, draws, posterior.chains);
  return (
    ` In time, it does so after ${withInterval(range, (value) => significant(value, 2))}, in the units of ` +
    `${fit.definition.levels[r].coordinates?.at(-1)}, or in days for dates.`
  );
}

/** A level that is given by its distances has no axes. */
function unitsOf(axes: readonly { readonly name: string }[]): string {
  return `the units of ${listedText(axes.map(({ name }) => name)) || 'its distances'}`;
}

export async function spaceSection(context: Context): Promise<Section | undefined> {
  const { fit, results, support } = context;
  const levels = fit.levels.filter((_, index) => fit.definition.spec.levels[index].space);
  if (levels.length === 0) return undefined;
  const [findings, body]: Content[][] = [[], []];
  for (const level of levels) {
    const { factors, coordinates, longlat, sharedRange, timeRange } = await spatialFactors(fit, {
      ...results.analysis,
      level,
    });
    const figure = mappedLevels(fit).includes(level) && (await context.figure('map', { level }));
    if (sharedRange) {
      const finding =
        `At the ${level} level, the correlation between units falls to 37% at a distance of ` +
        `${await rangeOfLevel(context, level)}, in ${longlat ? 'km' : unitsOf(coordinates.slice(0, timeRange && -1))}.` +
        (timeRange ? await rangeInTime(context, level) : '');
      findings.push(finding);
      body.push(
        paragraph(finding, ' The range means little if the level has a small share of the variance.'),
        figure,
      );
      continue;
    }
    const finding = factors.some(({ spatialSupport }) => spatialSupport >= support)
      ? `At the ${level} level, nearby units resemble each other. The range of the factors, weighted by their variances, ` +
        `is ${await rangeOfLevel(context, level)}, in ${longlat ? 'km' : 'units of distance'}.`
      : `At the ${level} level, no factor has clear spatial structure.`;
    findings.push(finding);
    body.push(
      paragraph(finding),
      figure,
      await context.table(`Factors of the ${level} level`, [
        { name: 'Factor', values: factors.map((_, h) => h + 1), format: count },
        { name: 'Share of variance', values: factors.map(({ share }) => share), format: wholePercent },
        { name: longlat ? 'Range (km)' : 'Range', values: factors.map(({ range }) => range) },
        {
          name: 'P(spatial)',
          values: factors.map(({ spatialSupport }) => spatialSupport),
          format: decimals(2),
        },
      ]),
    );
  }
  return { id: 'space', heading: 'Structure in space or time', findings, body };
}
