// What structures the community: the variance partition, associations and space.
import { spatialFactors } from '../../analysis/factors';
import type { Associations } from '../../fit/associations';
import { count, counted } from '../../output/text';
import { percent, significant, wholePercent } from '../../plot/draw/text';
import { isSupported, mappedLevels } from '../../plot/gather/levels';
import { orderOf } from '../../work/sorting';
import { inTurns, repeat } from '../../work/turns';
import type { Context } from '../context';
import type { Content } from '../html';
import { decimals, listedText, paragraph, type Section, speciesName } from '../parts';

const MOST_NAMED = 3;
const MOST_PAIRS = 500;
const FEW_FACTORS = 4;

export async function varianceSection(context: Context): Promise<Section | undefined> {
  if (!context.has('variance')) return undefined;
  const { species, components } = await context.results.variance();
  if (components.length < 2) return undefined;
  const [fixed, random] = [false, true].map((isRandom) =>
    components.filter((part) => part.random === isRandom).sort((a, b) => b.meanShare - a.meanShare),
  );
  const total = (parts: typeof fixed) =>
    wholePercent(parts.reduce((sum, { meanShare }) => sum + meanShare, 0));
  const named = (parts: typeof fixed) =>
    listedText(
      parts.slice(0, MOST_NAMED).map(({ name, meanShare }) => `${name} (${wholePercent(meanShare)})`),
    );
  const split = fixed.length > 0 && random.length > 0;
  const finding = split
    ? `Of the variation that the model explains, covariates account for ${total(fixed)} and random effects for ${total(random)}.` +
      (fixed.length > 1 ? ` Among the covariates, the largest shares go to ${named(fixed)}.` : '')
    : `Of the variation that the model explains, the largest shares go to ${named([...fixed, ...random])}.`;
  const body = [
    paragraph(finding),
    await context.figure('variance'),
    await context.table(
      'Shares of explained variance',
      [
        { name: 'Species', values: species, isSpecies: true },
        ...components.map(({ name, shares }) => ({ name, values: shares, format: wholePercent })),
      ],
      'sympatry variance FIT',
    ),
  ];
  return { id: 'variance', heading: 'What explains the variation', findings: [finding], body };
}

/** Counts the pairs whose sign has this support, and lists the strongest. */
function* supportedPairs({ species, mean, support }: Associations, threshold: number) {
  const size = species.length;
  const cells = new Uint32Array((size * (size - 1)) / 2);
  const keys = new Float64Array(cells.length);
  let [total, positive] = [0, 0];
  yield* repeat(size, 8 * size, (i) => {
    for (let j = i + 1; j < size; j++) {
      if (!isSupported(support[i][j], threshold)) continue;
      positive += Number(support[i][j] > 0.5);
      keys[total] = -Math.abs(mean[i][j]) || 0;
      cells[total++] = i * size + j;
    }
  });
  const strongest = (yield* orderOf(keys.subarray(0, total))).subarray(0, MOST_PAIRS);
  const pairs = Array.from(strongest, (at) => [Math.floor(cells[at] / size), cells[at] % size]);
  return {
    total,
    positive,
    first: pairs.map(([i]) => species[i]),
    second: pairs.map(([, j]) => species[j]),
    means: pairs.map(([i, j]) => mean[i][j]),
    supports: pairs.map(([i, j]) => support[i][j]),
  };
}

export async function associationSection(context: Context): Promise<Section | undefined> {
  if (!context.has('associations')) return undefined;
  const { fit, results, support } = context;
  const [findings, body]: Content[][] = [[], []];
  for (const level of fit.levels) {
    const pairs = await inTurns(
      supportedPairs(await results.associations(level), support),
      results.work.signal,
    );
    const { positive, first, second, means, supports } = pairs;
    const all = counted((fit.species.length * (fit.species.length - 1)) / 2, 'pair');
    const finding =
      pairs.total === 0
        ? `At the ${level} level, no pair of species is clearly associated once the covariates are accounted for.`
        : `At the ${level} level, ${count(positive)} of ${all} of species are associated positively and ` +
          `${count(pairs.total - positive)} negatively, beyond what the covariates explain.`;
    findings.push(finding);
    const strongest = pairs.total > 0 && [
      ' The strongest association is between ',
      speciesName(first[0]),
      ' and ',
      speciesName(second[0]),
      ` (${decimals(2)(means[0])}).`,
    ];
    const title = `${pairs.total > MOST_PAIRS ? 'The strongest pairs' : 'Pairs'} at the ${level} level (support ≥ ${percent(support)})`;
    body.push(
      paragraph(finding, strongest),
      pairs.total > 0 && (await context.figure('associations', { level, support })),
      await context.table(title, [
        { name: 'Species', values: first, isSpecies: true },
        { name: 'Partner', values: second, isSpecies: true },
        { name: 'Correlation', values: means, format: decimals(2) },
        { name: 'P(> 0)', values: supports, format: decimals(3) },
      ]),
      await context.figure('ordination', { level }),
    );
  }
  const caveat =
    'An association can come from a covariate that was not measured, so it does not show that species interact.' +
    (fit.definition.spec.levels.every(
      ({ loadings }) => loadings.kind === 'exchangeable' && loadings.factors > FEW_FACTORS,
    )
      ? ''
      : ' With few latent factors, correlations lie near 1 or −1: read their signs and clusters rather than their size.');
  return {
    id: 'associations',
    heading: 'Associations between species',
    findings,
    body: [paragraph(caveat), body],
  };
}

export async function spaceSection(context: Context): Promise<Section | undefined> {
  const { fit, results, support } = context;
  const levels = fit.levels.filter((_, index) => fit.definition.spec.levels[index].space);
  if (levels.length === 0) return undefined;
  const [findings, body]: Content[][] = [[], []];
  for (const level of levels) {
    const { factors, longlat, sharedRange } = await spatialFactors(fit, { ...results.analysis, level });
    const figure = mappedLevels(fit).includes(level) && (await context.figure('map', { level }));
    if (sharedRange) {
      const [mean, lower, upper] = [sharedRange.mean, sharedRange.lower, sharedRange.upper].map((range) =>
        significant(range, 2),
      );
      const finding =
        `At the ${level} level, the correlation between units falls to 37% over about ${mean} ` +
        `${longlat ? 'km' : 'units of its coordinates'} (95% interval ${lower} to ${upper}).`;
      findings.push(finding);
      body.push(
        paragraph(finding, ' The range means little if the level has a small share of the variance.'),
        figure,
      );
      continue;
    }
    const spatial = factors
      .filter(({ spatialSupport }) => spatialSupport >= support)
      .sort((a, b) => b.share - a.share);
    const finding =
      spatial.length === 0
        ? `At the ${level} level, no factor has clear spatial structure.`
        : `At the ${level} level, nearby units resemble each other: the leading spatial factor has a range of about ` +
          `${significant(spatial[0].range, 2)} ${longlat ? 'km' : 'units of distance'}.`;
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
  return { id: 'space', heading: 'Spatial structure', findings, body };
}
