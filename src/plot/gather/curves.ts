// The picture of each species' response to a covariate, with its data.
import { gradientCovariates } from '../../analysis/gradient';
import { responsesOf } from '../../analysis/posterior';
import { responseKind, RESPONSES } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { indexAmong, speciesAmong } from '../../fit/selection';
import { columnOf, moments } from '../../matrix';
import { count } from '../../output/text';
import { InputError } from '../../support/errors';
import { inTurns, listOf, type Pausable } from '../../work/turns';
import { type Range, rangeOf } from '../draw/chart';
import type { CurvePanel } from '../draw/curves';
import type { Point } from '../draw/labels';
import { percent } from '../draw/text';
import { asList } from '../options';
import { binnedMeans, binsOf } from './bins';
import { numericCovariates } from './covariates';
import { noResponses, type PictureKind, sentences } from './figure';
import { courseText, sitesDiffer } from './gradient';

const MOST_SPECIES = 140;
/** Points closer than a cell of this grid cannot be told apart in a panel. */
const GRID = { x: 60, y: 30 };
/** A few huge counts would flatten a curve, so the axis ends at this quantile of the responses above 0. */
const SHOWN = 0.95;

/** The numeric covariates along which a response can curve. */
export function curveCovariates(fit: FittedModel) {
  const followed = gradientCovariates(fit);
  return numericCovariates(fit).filter(({ name, values }) => {
    const distinct = new Set<number>();
    return followed.includes(name) && values.some((value) => distinct.add(value).size > 2);
  });
}

function spanOf(y: Float64Array, others: readonly number[], isCapped: boolean): Range {
  const { min, max } = moments(y);
  const found = y.filter((value) => value > 0).sort();
  const top = isCapped && found.length > 0 ? found[Math.ceil(SHOWN * found.length) - 1] : max;
  return rangeOf([isCapped ? 0 : min, top, ...others], 0);
}

function distinctPoints(x: Float64Array, y: Float64Array, [low, high]: Range): Point[] {
  const { min, max } = moments(x);
  const sites = new Map<number, number>();
  y.forEach((value, site) => {
    const column = Math.round((GRID.x * (x[site] - min)) / (max - min));
    const row = Math.round(GRID.y * Math.min(1, (value - low) / (high - low)));
    if (!Number.isNaN(value)) sites.set(row * (GRID.x + 1) + column, site);
  });
  return Array.from(sites.values(), (site) => ({ x: x[site], y: y[site] }));
}

export const curves: PictureKind = {
  options: ['covariate', 'species', 'others'],
  obstacle: (fit) =>
    noResponses(fit) ??
    (curveCovariates(fit).length === 0 ? 'The model has no covariates that are numbers.' : undefined),
  async gather(results, options) {
    const { fit, work } = results;
    const { others = 'averaged' } = options;
    const all = curveCovariates(fit);
    const [wanted = all[0].name, ...more] = asList(options.covariate) ?? [];
    if (more.length > 0) throw new InputError('The curves follow one covariate at a time. Name only one.');
    const names = all.map(({ name }) => name);
    const {
      name: covariate,
      values: x,
      isDate = false,
    } = all[indexAmong(wanted, names, 'numeric covariate')];
    const responses = await inTurns(responsesOf(fit.definition, 'This picture'), work.signal);
    const gradient = await results.gradient(covariate, { others, median: true, typical: true });
    const fitted = await results.fitted('expected');
    const bins = await inTurns(binsOf(x), work.signal);
    const chosen = speciesAmong(fit.species, asList(options.species));
    const records = (j: number) => columnOf(responses, j).filter((y) => y > 0 || y < 0).length;
    const ranked = (
      await inTurns(
        listOf(chosen.length, 32 * x.length, (k) => [chosen[k], records(chosen[k])]),
        work.signal,
      )
    )
      .sort((a, b) => b[1] - a[1])
      .map(([j]) => j);
    const shown = ranked.slice(0, MOST_SPECIES);
    const kinds = new Set(shown.map((j) => responseKind(fit.definition.spec.species[j])));
    function* panelOf(j: number): Pausable<CurvePanel> {
      const [y, { name, median = [], lower, upper }] = [columnOf(responses, j), gradient.species[j]];
      const means = binnedMeans(bins, x, y);
      yield;
      const atRecords = y.map((value, site) =>
        Number.isNaN(value) ? NaN : fitted[site * fit.species.length + j],
      );
      const ofModel = binnedMeans(bins, x, atRecords);
      yield;
      const kind = responseKind(fit.definition.spec.species[j]);
      const span: Range =
        kind === 'binary'
          ? [0, 1]
          : spanOf(y, [...median, ...means.map((point) => point.y)], RESPONSES[kind].hasLogLink === true);
      const curve = median.map((mean, at) => ({ mean, lower: lower[at], upper: upper[at] }));
      return { species: name, curve, observed: distinctPoints(x, y, span), means, ofModel, span };
    }
    const panels: CurvePanel[] = [];
    for (const j of shown) panels.push(await inTurns(panelOf(j), work.signal));
    const response = kinds.size === 1 ? RESPONSES[[...kinds][0]].axis : 'Response';
    const data = { covariate, areDays: isDate, response, at: gradient.values.map(Number), panels };
    return {
      title: `Responses of the species to ${covariate}`,
      caption: sentences(
        `Posterior medians and ${percent(gradient.interval)} credible intervals of the expected response.`,
        courseText(fit, others),
        'Grey dots are the data, and black dots their means over stretches with equally many sites.',
        fit.definition.detection &&
          'The blue line is occupancy, while the data say whether any visit found the species.',
        sitesDiffer(fit)
          ? "Those sites differ in other ways too, so judge the fit by the orange line, which joins the model's means at the same sites."
          : "The orange line joins the model's means at the same sites.",
        [...kinds].some((kind) => RESPONSES[kind].hasLogLink) &&
          'The largest responses are drawn at the top of their panel.',
        shown.length < ranked.length
          ? `These are the ${count(shown.length)} commonest of ${count(ranked.length)} species.`
          : shown.length > 1 && 'The commonest species come first.',
      ),
      content: { kind: 'curves', data },
      warnings: gradient.warnings,
    };
  },
};
