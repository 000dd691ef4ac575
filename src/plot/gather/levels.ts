// The pictures of a random level: associations, ordination and map.
import { obstacleToSharedResponses } from '../../analysis/correlations';
import { ordination as ordinate, spatialFactors } from '../../analysis/factors';
import type { FittedModel } from '../../fit/fitted-model';
import { indexAmong } from '../../fit/selection';
import { count, counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { toTable } from '../../table';
import { quote } from '../../text';
import { inTurns, listOf } from '../../work/turns';
import { rangeOf } from '../draw/chart';
import { CATEGORIES } from '../draw/style';
import { percent, significant, wholePercent } from '../draw/text';
import { asList, DEFAULT_SUPPORT, type PlotOptions } from '../options';
import { uncolouredWarnings, unitColours } from './covariates';
import { forSubject, type PictureKind, sentences } from './figure';
import { periodPanels } from './periods';

/** Past this, the names could not be read even on a poster. */
const MOST_SPECIES = 300;
const MOST_FACTORS = 6;
const MOST_UNITS = 10_000;
const MOST_NAMED_UNITS = 50;

/** Evenly spaced units stand in for more than a picture can show. */
function thinned<Value>(byUnit: readonly Value[]): Value[] {
  const stride = Math.ceil(byUnit.length / MOST_UNITS);
  return Array.from({ length: Math.ceil(byUnit.length / stride) }, (_, at) => byUnit[at * stride]);
}

const thinningNote = (units: readonly string[]) =>
  units.length > MOST_UNITS &&
  `Of the ${count(units.length)} units, ${count(thinned(units).length)} are shown.`;

export const isSupported = (support: number, threshold: number): boolean =>
  Math.max(support, 1 - support) >= threshold;

export function mappedLevels({ definition }: FittedModel): string[] {
  return definition.levels
    .filter((_, r) => definition.spec.levels[r].space?.coordinates)
    .map(({ name }) => name);
}

const levelIndex = (fit: FittedModel, { level }: PlotOptions, fallback = fit.levels[0]) =>
  indexAmong(level ?? fallback, fit.levels, 'level');

const noLevels = (fit: FittedModel) =>
  fit.levels.length === 0 ? 'The model has no latent factors (no random level).' : undefined;

const CORRELATIONS = {
  whole:
    "Posterior mean correlations between species' whole latent residuals: all that the covariates leave unexplained, the family's own noise included.",
  factors:
    "Posterior mean correlations between species in this level's latent factors alone. They leave out the family's own noise, and so are larger than those of the data.",
  covariates:
    "Posterior mean correlations, over the sites, between the parts of the species' linear predictors that the covariates give. With few covariates they lie near 1 or −1.",
};

/** community() calls its level with a unit per site "residual". */
const isOfSites = ({ definition }: FittedModel, level: string) =>
  definition.levels.find(({ name }) => name === level)?.source?.kind === 'sites';

const isOfSlopes = ({ definition, levels }: FittedModel, level: string) =>
  definition.spec.levels[levels.indexOf(level)].slope !== undefined;

export function atLevel(fit: FittedModel, level: string): string {
  if (isOfSlopes(fit, level)) return `in the random slopes (${level})`;
  return isOfSites(fit, level) ? 'at the level of sites' : `at the ${level} level`;
}

export const associations: PictureKind = {
  options: ['level', 'species', 'support', 'of'],
  obstacle: (fit, { of } = {}) =>
    (of === 'covariates' ? obstacleToSharedResponses(fit.definition) : noLevels(fit)) ??
    (fit.species.length < 2 ? 'Associations need at least two species.' : undefined),
  async gather(results, options) {
    const { support: threshold = DEFAULT_SUPPORT, of = 'whole' } = options;
    if (of === 'covariates' && options.level !== undefined)
      throw new InputError(
        'The correlations that are due to the covariates belong to no level. Leave out level.',
      );
    const name = of === 'covariates' ? '' : results.fit.levels[levelIndex(results.fit, options)];
    const { level, species, mean, support } = await results.associations(of, name, asList(options.species));
    if (species.length < 2)
      throw new InputError('Associations need at least two species. Name more, or none.');
    const supported = (i: number, j: number) => (isSupported(support[i][j], threshold) ? mean[i][j] : NaN);
    const strengthOf = (i: number) =>
      species.reduce((sum, _, j) => sum + (i === j ? 0 : Math.abs(supported(i, j)) || 0), 0);
    const strengths = await inTurns(
      listOf(species.length, 16 * species.length, strengthOf),
      results.work.signal,
    );
    const ranked = [...species.keys()].sort((a, b) => strengths[b] - strengths[a]);
    const associated = ranked.filter((j) => strengths[j] > 0);
    const worthShowing = associated.length === 0 || asList(options.species) ? ranked : associated;
    const kept = worthShowing.slice(0, MOST_SPECIES);
    const among = (cell: (i: number, j: number) => number) => {
      const rowOf = (at: number) => Float64Array.from(kept, (j) => cell(kept[at], j));
      return inTurns(listOf(kept.length, 64 * kept.length, rowOf), results.work.signal);
    };
    const data = {
      species: kept.map((j) => species[j]),
      mean: await among((i, j) => mean[i][j]),
      supported: await among(supported),
      label: of === 'covariates' ? 'Correlation of the responses' : 'Residual correlation',
    };
    return {
      title:
        (of === 'covariates'
          ? 'Correlations due to shared responses to the covariates'
          : `Residual associations ${atLevel(results.fit, level)}`) + forSubject(results.fit),
      caption: sentences(
        CORRELATIONS[of],
        of === 'whole' && results.fit.levels.length > 1 && 'Shown is the part that arises at this level.',
        threshold > 0.5 &&
          `A pair is left white unless its sign has a posterior probability of at least ${percent(threshold)}.`,

        worthShowing.length < species.length &&
          `Species with no such pair (${count(species.length - worthShowing.length)} of ${count(species.length)}) are left out.`,
        kept.length < worthShowing.length && `Only the ${kept.length} most associated species are shown.`,
        'The order is a clustering by average linkage on 1 − correlation.',
      ),
      content: { kind: 'associations', data },
    };
  },
};

/** Scores have a variance of 1 on every axis. Times this, they show how much each axis moves a species. */
const sizeOfAxis = (loadings: readonly number[]) =>
  Math.sqrt(loadings.reduce((sum, loading) => sum + loading ** 2, 0) / loadings.length);

export const ordination: PictureKind = {
  options: ['level', 'colourBy', 'data'],
  obstacle: noLevels,
  async gather({ fit, analysis }, options) {
    const index = levelIndex(fit, options);
    if (options.data && options.colourBy === undefined)
      throw new InputError('data is for colourBy. Name a column to colour by, or leave it out.');
    const data = options.data && toTable(options.data, 'data');
    const all =
      options.colourBy === undefined
        ? undefined
        : await inTurns(unitColours(fit, index, options.colourBy, data), analysis.signal);
    const colours =
      all &&
      ('values' in all ? { ...all, values: thinned(all.values) } : { ...all, codes: thinned(all.codes) });
    const { level, units, species, axes } = await ordinate(fit, {
      ...analysis,
      level: fit.levels[index],
      axes: 2,
    });
    if (axes.length === 0)
      throw new InputError(`The factors of the level ${quote(fit.levels[index])} are all 0.`);
    const labelled = axes.map((axis, k) => ({
      ...axis,
      scores: thinned(axis.scores).map((score) => score * sizeOfAxis(axis.loadings)),
      label: `Axis ${k + 1} (${wholePercent(axis.share)})`,
    }));
    return {
      title: `Ordination ${atLevel(fit, level)}${forSubject(fit)}`,
      caption: sentences(
        `Units (left) and species (right) on the principal ${axes.length > 1 ? 'axes' : 'axis'} of the level's residual covariance,`,
        'with the share of its variance in brackets. A species',
        isOfSlopes(fit, level)
          ? 'has a higher slope than usual in the'
          : 'does better than the covariates predict in the',
        'units that lie in its direction. The outermost species are named, as far as there is room.',
        axes.length > 1 &&
          'Both axes are in the units of the linear predictor and to one scale, so distances are true.',
        colours &&
          'levels' in colours &&
          colours.levels.length > CATEGORIES.length &&
          `Colours repeat, so each ${colours.name} is named at its centre, as far as there is room.`,
        thinningNote(units),
      ),
      content: {
        kind: 'ordination',
        data: {
          title: isOfSites(fit, level) ? 'Sites' : `Units of ${level}`,
          species,
          axes: labelled,
          colours,
          units: units.length <= MOST_NAMED_UNITS ? units : undefined,
        },
      },
      warnings: all && uncolouredWarnings(all),
    };
  },
};

export const map: PictureKind = {
  options: ['level'],
  obstacle(fit) {
    if (mappedLevels(fit).length > 0) return undefined;
    const isSpatial = fit.definition.spec.levels.some(({ space }) => space);
    return isSpatial
      ? 'The spatial level has distances, but no coordinates to draw.'
      : 'The model has no spatial level.';
  },
  async gather({ fit, analysis }, options) {
    const mapped = mappedLevels(fit);
    const level = fit.levels[levelIndex(fit, options, mapped[0])];
    if (!mapped.includes(level)) {
      throw new InputError(
        `The level ${quote(level)} has no coordinates. Choose ${mapped.map(quote).join(' or ')}.`,
      );
    }
    const { units, coordinates, longlat, factors, sharedRange, timeRange } = await spatialFactors(fit, {
      ...analysis,
      level,
    });
    // gp() names each unit by its value, so a unit that is named as a date is one.
    const areDays =
      /^\d{4}-\d\d-\d\d/.test(units[0]) && fit.definition.kind === 'community' && coordinates.length === 1;
    const distance = longlat ? ' km' : areDays ? ' days' : '';
    const major = factors
      .map(({ scores, share, range, spatialSupport }, h) => ({
        scores: thinned(scores),
        share,
        title: `Factor ${h + 1} (${wholePercent(share)})`,
        note:
          `Range ${significant(range, 2)}${distance}` +
          (sharedRange ? '' : `; P(spatial) ${spatialSupport.toFixed(2)}`),
      }))
      .filter(({ share }, h) => h === 0 || share >= 0.01)
      .slice(0, MOST_FACTORS);
    const allAxes = coordinates.map(({ name, values }) => ({ name, values: thinned(values) }));
    const inSpace = timeRange ? allAxes.slice(0, -1) : allAxes;
    const axes = inSpace.slice(0, 2);
    const panels = timeRange ? periodPanels(major, allAxes, /\d{4}-\d\d-\d\d\S*$/.test(units[0])) : major;
    const shown = new Set(panels.map(({ title }) => title)).size;
    const [south, north] = longlat ? rangeOf(coordinates[1].values, 0) : [0, 0];
    const aspect = Math.max(0.1, Math.cos(((south + north) / 2) * (Math.PI / 180)));
    return {
      title: `Factors of the ${level} level`,
      caption: sentences(
        "Posterior mean scores of the latent factors, with each one's share of the level's variance in brackets.",
        sharedRange
          ? 'The factors are the principal axes of the level. They share one range, the distance over which correlation falls to 37%.'
          : 'The range is the distance over which correlation falls to 37%, and P(spatial) the probability that it is above 0.',
        "A factor's sign is arbitrary.",
        timeRange && 'Each row follows one factor through time. A place shows its mean over the period.',
        shown < factors.length && `Left out: ${counted(factors.length - shown, 'minor factor')}.`,
        inSpace.length > 2 && `Shown are the first two of ${inSpace.length} coordinates.`,
        thinningNote(units),
      ),
      content: {
        kind: 'map',
        data: { axes, areDays, aspect, factors: panels, columns: timeRange && panels.length / shown },
      },
    };
  },
};
