// The picture of predictions along covariates.
import { gradientCovariates } from '../../analysis/gradient';
import type { Band, Gradient } from '../../analysis/results';
import { responseKind, responseOf, RESPONSES } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { speciesAmong } from '../../fit/selection';
import { moments } from '../../matrix';
import { randomEffects } from '../../model/definition/random-effects';
import { InputError } from '../../support/errors';
import { inTurns, type Pausable, repeat } from '../../work/turns';
import { rangeOf } from '../draw/chart';
import type { GradientPanel } from '../draw/gradient';
import { percent } from '../draw/text';
import { asList, type PlotOptions } from '../options';
import { numericCovariates } from './covariates';
import { hasTraits } from './effects';
import { type PictureKind, sentences } from './figure';

type Response = NonNullable<PlotOptions['response']>;

interface Curve extends Pick<GradientPanel, 'title' | 'response'> {
  readonly band: Band;
  /** Values that its axis must show. */
  readonly include: readonly number[];
}

const MOST_PANELS = 300;
const MOST_SPREAD = 2;
/** More than a panel has pixels. */
const MOST_TICKS = 1000;

const TITLES: Record<Response, string> = {
  richness: 'Species richness',
  total: 'Total response',
  species: 'Species',
  traits: 'Community-weighted traits',
};

export function defaultResponse({ definition }: FittedModel): Response {
  if (definition.species.length === 1) return 'species';
  return definition.spec.species.some((spec) => !responseOf(spec).hasZeros) ? 'total' : 'richness';
}

export const sitesDiffer = (fit: FittedModel) =>
  gradientCovariates(fit).length > 1 || randomEffects(fit.definition).length > 0;

/** For a caption: which site, or sites, a curve is for. */
export function courseText(fit: FittedModel, others: NonNullable<PlotOptions['others']>): string {
  const [hasUnits, hasOthers] = [
    randomEffects(fit.definition).length > 0,
    gradientCovariates(fit).length > 1,
  ];
  const own = [hasOthers && 'other covariates', hasUnits && 'random effects'].filter(Boolean).join(' and ');
  if (others === 'averaged')
    return (
      own &&
      `The blue line is the mean over the surveyed sites (a balanced sample, if they are many), if each had this value of the covariate but kept its ${own} (partial dependence).`
    );
  return sentences(
    hasUnits && 'The blue line is for a typical site, whose random effects are average for the survey.',
    hasOthers &&
      (others === 'fixed'
        ? 'The other covariates are held at their mean or commonest level.'
        : 'The other covariates follow the one that changes, as they do in the data.'),
  );
}

export const gradient: PictureKind = {
  options: ['covariate', 'response', 'species', 'others', 'median'],
  obstacle: (fit) =>
    gradientCovariates(fit).length === 0 ? 'The model has no covariates to follow.' : undefined,
  async gather(results, options) {
    const { fit } = results;
    const named = asList(options.species);
    const {
      response = named ? 'species' : defaultResponse(fit),
      others = 'averaged',
      median = false,
    } = options;
    if (named && response !== 'species') {
      throw new InputError(`Species can be named only with the response "species", but it is "${response}".`);
    }
    if (response === 'traits' && !hasTraits(fit)) throw new InputError('The model has no traits to follow.');
    const covariates = asList(options.covariate) ?? gradientCovariates(fit);
    const species = speciesAmong(fit.species, named);
    const rows = {
      richness: 1,
      total: 1,
      species: species.length,
      traits: fit.definition.traits?.columns.length ?? 1,
    };
    if (rows[response] * covariates.length > MOST_PANELS) {
      throw new InputError(
        `That would be ${rows[response] * covariates.length} panels, and the limit is ${MOST_PANELS}. ` +
          'Name fewer covariates or species.',
      );
    }

    // No draw can carry off these two, and asking for the median spares them a warning about the species' means.
    const isBounded = response === 'richness' || response === 'traits';
    const hasUnits = others !== 'averaged' && randomEffects(fit.definition).length > 0;
    const [gradients, overUnits]: Gradient[][] = [[], []];
    for (const covariate of covariates) {
      gradients.push(
        await results.gradient(covariate, { others, median: median || isBounded, typical: true }),
      );
      if (hasUnits)
        overUnits.push(await results.gradient(covariate, { others, median: true, typical: false }));
    }
    const [curves, ofUnits] = [gradients, overUnits].map((all) =>
      all.map((each) => curvesOf(fit, each, response, species)),
    );
    const spreadAt = (k: number, row: number) => ofUnits.at(k)?.[row].band ?? curves[k][row].band.spread;
    const observed = numericCovariates(fit);
    const rugs: number[][] = [];
    for (const { covariate } of gradients) {
      const column = observed.find(({ name }) => name === covariate);
      rugs.push(column ? await inTurns(rugOf(column.values), results.work.signal) : []);
    }
    const panels = curves[0].flatMap((_, row) => {
      const ends = (band?: Band['spread']) => (band ? [...band.lower, ...band.upper] : []);
      const [low, high] = rangeOf(
        curves.flatMap((own) => [...ends(own[row].band), ...own[row].include]),
        0,
      );
      const [least, most] = rangeOf([low, high, ...curves.flatMap((_, k) => ends(spreadAt(k, row)))], 0);
      // The spread of counts can dwarf the effect, so the axis shows only so much of it.
      const span = [
        Math.max(least, low - MOST_SPREAD * (high - low)),
        Math.min(most, high + MOST_SPREAD * (high - low)),
      ];
      return gradients.map(({ covariate, values, dates }, k): GradientPanel => {
        const { band, title, response: label } = curves[k][row];
        return {
          title,
          response: label,
          isSpecies: response === 'species',
          covariate,
          at:
            typeof values[0] === 'string'
              ? { levels: values.map(String) }
              : { values: values.map(Number), areDays: dates !== undefined },
          predictions: ((median && band.median) || band.mean).map((mean, at) => ({
            mean,
            lower: band.lower[at],
            upper: band.upper[at],
          })),
          spread: spreadAt(k, row),
          rug: rugs[k],
          span,
        };
      });
    });
    return {
      title: `${TITLES[response]} along ${gradients.length === 1 ? gradients[0].covariate : 'the covariates'}`,
      caption: sentences(
        `Posterior ${median ? 'medians' : 'means'} and ${percent(gradients[0].interval)} credible intervals of expected values.`,
        courseText(fit, others),
        sitesDiffer(fit) &&
          others === 'averaged' &&
          `The dark band shows how uncertain that mean is, and the light band holds ${percent(gradients[0].interval)} of the sites.`,
        hasUnits &&
          'The dark band shows how uncertain the effect is, and the light band adds the spread between units.',
        rugs.some(({ length }) => length > 0) && 'Ticks mark the sampled sites.',
      ),
      content: { kind: 'gradients', data: { panels, together: curves[0].length > 1 ? gradients.length : 1 } },
      warnings: [...new Set(gradients.flatMap(({ warnings }) => warnings))],
    };
  },
};

/** The values that can be told apart on an axis. */
function* rugOf(values: Float64Array): Pausable<number[]> {
  const { min, max } = moments(values);
  const ticks = new Map<number, number>();
  yield* repeat(values.length, 32, (i) =>
    ticks.set(Math.round((MOST_TICKS * (values[i] - min)) / (max - min)), values[i]),
  );
  return [...ticks.values()];
}

function curvesOf(
  fit: FittedModel,
  result: Gradient,
  response: Response,
  species: readonly number[],
): Curve[] {
  if (response === 'richness') return [{ band: result.richness, response: 'Species richness', include: [0] }];
  if (response === 'total') return [{ band: result.total, response: 'Sum over species', include: [] }];
  if (response === 'traits') return result.traits.map((band) => ({ band, response: band.name, include: [] }));
  return species.map((j) => {
    const [band, kind] = [result.species[j], responseKind(fit.definition.spec.species[j])];
    return {
      band,
      title: band.name,
      response: RESPONSES[kind].axis,
      include: kind === 'continuous' ? [] : [0],
    };
  });
}
