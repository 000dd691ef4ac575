// Pictures of a fit. gather/ finds the numbers, and draw/ turns plain data into SVG.
import { variablesOf } from '../analysis/gradient-variables';
import { ANALYSIS_RULES } from '../analysis/options';
import type { FittedModel } from '../fit/fitted-model';
import { choice, options as optionsOf } from '../options/rules';
import { InputError } from '../support/errors';
import { inTurns, pause } from '../work/turns';
import { drawInBackground } from './background';
import { checks } from './gather/checks';
import { curves } from './gather/curves';
import { effects, traits } from './gather/effects';
import type { PictureKind } from './gather/figure';
import { gradient } from './gather/gradient';
import { associations, map, ordination } from './gather/levels';
import { residuals } from './gather/residuals';
import { Results } from './gather/results';
import { convergence, traces } from './gather/sampling';
import { skill } from './gather/skill';
import { withSurface } from './gather/surface';
import { variance } from './gather/variance';
import { OPTION_RULES, type PictureName, type PlotOptions } from './options';
import { Picture } from './picture';

const KINDS: Record<PictureName, PictureKind> = {
  traces,
  convergence,
  effects,
  curves,
  traits,
  associations,
  variance,
  ordination,
  gradient,
  map: withSurface(map),
  checks,
  residuals,
  skill,
};

export const PICTURE_NAMES = Object.keys(KINDS) as PictureName[];

export const pictureName = (name: unknown): PictureName =>
  choice(...PICTURE_NAMES).check(name, 'The picture');

/** Why the fit has no such picture, if it has none. */
export function obstacleTo(fit: FittedModel, name: PictureName, options?: PlotOptions): string | undefined {
  return fit.samples === 0
    ? 'The fit holds no draws yet. Resume it first.'
    : KINDS[name].obstacle?.(fit, options);
}

/** The options must have been checked. */
export async function drawPicture(
  results: Results,
  name: PictureName,
  options: PlotOptions,
): Promise<Picture> {
  const { fit, work } = results;
  // Worked out in turns here, the covariates are at hand wherever a picture asks for them.
  await inTurns(variablesOf(fit.definition), work.signal);
  await pause(work.signal);
  const obstacle = obstacleTo(fit, name, options);
  if (obstacle) throw new InputError(`Cannot draw "${name}". ${obstacle}`);
  const figure = await KINDS[name].gather(results, options);
  const title = (typeof options.title === 'string' && options.title) || figure.title;
  const hasHeading = options.title !== false && options.title !== '';
  const drawing = await drawInBackground({ content: figure.content, title, hasHeading }, work.signal);
  return new Picture(title, figure.caption, drawing, figure.warnings);
}

export async function plot(
  fit: FittedModel,
  picture: PictureName,
  options: PlotOptions = {},
): Promise<Picture> {
  const name = pictureName(picture);
  await pause();
  const checked = optionsOf(OPTION_RULES).check(options, '');
  const own = [...KINDS[name].options, 'title'];
  const foreign = Object.keys(checked).find((key) => ![...own, ...Object.keys(ANALYSIS_RULES)].includes(key));
  if (foreign)
    throw new InputError(`The picture "${name}" has no option ${foreign}. It takes ${own.join(', ')}.`);
  return drawPicture(new Results(fit, checked), name, checked);
}
