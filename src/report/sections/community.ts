// What structures the community: the variance partition, associations and space.
import { spatialFactors } from '../../analysis/factors';
import { count, counted } from '../../output/text';
import { percent, significant, wholePercent } from '../../plot/draw/text';
import { mappedLevels } from '../../plot/gather/levels';
import type { Context } from '../context';
import type { Content } from '../html';
import { decimals, listedText, paragraph, type Section, speciesName, table } from '../parts';

const MOST_NAMED = 3;
const MOST_PAIRS = 500;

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
    table(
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

export async function associationSection(context: Context): Promise<Section | undefined> {
  if (!context.has('associations')) return undefined;
  const { fit, results, support } = context;
  const [findings, body]: Content[][] = [[], []];
  for (const level of fit.levels) {
    const pairs = (await results.associations(level)).toTable({ support });
    const [first, second, means, supports] = ['species1', 'species2', 'mean', 'support'].map((name) =>
      pairs.column(name),
    );
    const positive = supports.filter((share) => Number(share) > 0.5).length;
    const all = counted((fit.species.length * (fit.species.length - 1)) / 2, 'pair');
    const finding =
      pairs.rowCount === 0
        ? `At the ${level} level, no pair of species is clearly associated once the covariates are accounted for.`
        : `At the ${level} level, ${count(positive)} of ${all} of species are associated positively and ` +
          `${count(pairs.rowCount - positive)} negatively, beyond what the covariates explain.`;
    findings.push(finding);
    const strongest = pairs.rowCount > 0 && [
      ' The strongest association is between ',
      speciesName(String(first[0])),
      ' and ',
      speciesName(String(second[0])),
      ` (${decimals(2)(Number(means[0]))}).`,
    ];
    const title = `${pairs.rowCount > MOST_PAIRS ? 'The strongest pairs' : 'Pairs'} at the ${level} level (support ≥ ${percent(support)})`;
    body.push(
      paragraph(finding, strongest),
      pairs.rowCount > 0 && (await context.figure('associations', { level, support })),
      table(title, [
        { name: 'Species', values: first.slice(0, MOST_PAIRS), isSpecies: true },
        { name: 'Partner', values: second.slice(0, MOST_PAIRS), isSpecies: true },
        { name: 'Correlation', values: means.slice(0, MOST_PAIRS), format: decimals(2) },
        { name: 'P(> 0)', values: supports.slice(0, MOST_PAIRS), format: decimals(3) },
      ]),
      await context.figure('ordination', { level }),
    );
  }
  const caveat =
    'An association can come from a covariate that was not measured, so it does not show that species interact. ' +
    'With few latent factors, correlations lie near 1 or −1: read their signs and clusters rather than their size.';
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
    const { factors, longlat } = await spatialFactors(fit, { ...results.analysis, level });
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
      mappedLevels(fit).includes(level) && (await context.figure('map', { level })),
      table(`Factors of the ${level} level`, [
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
