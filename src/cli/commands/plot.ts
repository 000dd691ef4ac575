import { OTHERS } from '../../analysis/gradient';
import { MAP_TYPES } from '../../analysis/prediction-types';
import { REGRESSIONS } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { checkWritable } from '../../output/files';
import { ResultTable } from '../../output/result-table';
import { alternatives, printable } from '../../output/text';
import { obstacleTo, PICTURE_NAMES, pictureName, plot } from '../../plot';
import type { PlotOptions } from '../../plot/options';
import { formatOfPath, PNG_RULE } from '../../plot/picture';
import { InputError } from '../../support/errors';
import { analysisOptionsOf, WORK_OPTIONS } from '../analysis-options';
import type { Arguments, Command } from '../command';
import { openFit, openPart, PART_OPTION } from '../fit-output';
import { GROUP_OPTION, groupsOf } from '../group-option';
import { note, print, printTable, warn } from '../output';
import {
  AT_OPTION,
  constantsOf,
  offsetAndTrialsOf,
  RASTER_OPTIONS,
  rasterOptionsOf,
} from '../raster-options';
import { SELECTION_OPTIONS } from '../selection';
import { FINISHED_OPTION, finishedValidationOf, RESIDUAL_OPTIONS, residualOptionsOf } from '../site-options';

async function plotOptions(given: Arguments): Promise<PlotOptions> {
  if (given.has('no-title') && given.has('title')) warn('--title changed nothing, because of --no-title.');
  return {
    ...analysisOptionsOf(given),
    onProgress: undefined,
    groups: groupsOf(given),
    title: given.has('no-title') ? false : given.text('title'),
    species: given.listIfAny('species'),
    level: given.text('level'),
    parameter: given.listIfAny('parameter'),
    covariate: given.listIfAny('covariate'),
    support: given.number('support'),
    style: given.choice('style', ['intervals', 'grid']),
    response: given.choice('response', ['richness', 'total', 'species', 'traits']),
    others: given.choice('others', OTHERS),
    median: given.has('median') || undefined,
    colourBy: given.text('colour-by'),
    ...rasterOptionsOf(given),
    ...offsetAndTrialsOf(given),
    at: constantsOf(given),
    type: given.choice('type', MAP_TYPES),
    class: given.text('class'),
    of: given.choice('of', ['whole', 'factors', 'covariates']),
    unexplained: given.has('explained-only') ? false : undefined,
    crossValidation: await finishedValidationOf(given),
    ...(await residualOptionsOf(given)),
  };
}

function availability(fit: FittedModel): ResultTable {
  return new ResultTable([
    { name: 'picture', values: PICTURE_NAMES },
    {
      name: 'available',
      values: PICTURE_NAMES.map((name) => obstacleTo(fit, name)?.replace(/^/, 'no: ') ?? 'yes'),
    },
  ]);
}

export const command: Command = {
  summary: 'Draw a picture of a fit, as SVG or PNG',
  description:
    `The pictures are ${PICTURE_NAMES.join(', ')}. Without one, it lists those that suit the fit. ` +
    'With --out it prints the caption, and without it the SVG.',
  positionals: ['FIT', '[PICTURE]'],
  options: {
    out: { value: 'FILE', help: 'A name that ends in .svg or .png' },
    title: { value: 'TEXT', help: 'Another heading' },
    'no-title': { help: 'No heading' },
    ...SELECTION_OPTIONS,
    covariate: {
      value: 'NAME',
      help: 'effects, curves, traits, gradient: only this covariate; repeat it for more',
      repeats: true,
    },
    parameter: {
      value: 'NAME',
      help: `traces: a parameter or one of its values. effects: ${alternatives(REGRESSIONS.map(({ effects }) => effects))}`,
      repeats: true,
    },
    support: {
      value: 'P',
      help: 'effects, traits, associations: how probable a sign must be (default 0.95)',
    },
    style: { value: 'STYLE', help: 'effects, traits: intervals or grid' },
    response: { value: 'KIND', help: 'gradient: richness, total, species or traits' },
    median: { help: 'gradient, map: the posterior median in place of the mean' },
    ...RASTER_OPTIONS,
    ...AT_OPTION,
    type: { value: 'TYPE', help: `With --raster: ${alternatives(MAP_TYPES)}` },
    class: { value: 'CLASS', help: 'With --raster: the probability of this class of the ordinal family' },
    offset: { value: 'X', help: 'With --raster: Loff, if the model has one' },
    trials: { value: 'N', help: 'With --raster: binomial trials, as a number or a layer' },
    others: {
      value: 'HOW',
      help: 'gradient, curves: the other covariates are averaged over (the default), fixed or following',
    },
    'colour-by': { value: 'NAME', help: "ordination: any column of the sites' data, or of --data" },
    of: { value: 'WHAT', help: 'associations: whole (the default), factors or covariates' },
    'explained-only': { help: "variance: leave out the family's own noise" },
    ...RESIDUAL_OPTIONS,
    ...FINISHED_OPTION,
    ...GROUP_OPTION,
    ...PART_OPTION,
    ...WORK_OPTIONS,
    scale: { value: 'N', help: "PNG: pixels for each of the SVG's (default 2)" },
    font: {
      value: 'FILE',
      help: 'PNG: a further font, for scripts that the built-in one lacks',
      repeats: true,
    },
  },
  examples: [
    'sympatry plot survey.fit',
    'sympatry plot survey.fit effects --out effects.svg',
    'sympatry plot survey.fit associations --level plot --no-title --scale 4 --out figure2.png',
    'sympatry plot survey.fit gradient --covariate elevation --species "Parus major" --out parus.png',
    'sympatry plot survey.fit map --raster layers --species "Parus major" --out parus-map.png',
  ],
  async run(given) {
    const [path, out] = [given.positionals[0], given.text('out')];
    if (given.positionals.length < 2) {
      if (out !== undefined) throw new InputError(`Name the picture: one of ${PICTURE_NAMES.join(', ')}.`);
      for (const flag of Object.keys(command.options).filter((each) => given.has(each)))
        warn(`--${flag} changed nothing, as no picture is named.`);
      return printTable(availability(await openFit(path)), 'text');
    }
    const [name, options] = [pictureName(given.positionals[1]), await plotOptions(given)];
    const png = PNG_RULE.check({ scale: given.number('scale'), fonts: given.list('font') }, '');
    if ((out === undefined || formatOfPath(out) === 'svg') && (given.has('scale') || given.has('font'))) {
      throw new InputError('--scale and --font are for PNG. Give --out a name that ends in .png.');
    }
    if (out !== undefined) await checkWritable(out);
    const picture = await plot(await openPart(path, given), name, options);
    picture.warnings.forEach(warn);
    if (out === undefined) return print(`${picture.svg}\n`);
    await picture.save(out, png);
    await print(`${printable(`${picture.title}. ${picture.caption}`)}\n`);
    note(`Saved to ${out}.`);
  },
};
