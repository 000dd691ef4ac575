import { totals } from '../../analysis/map/totals';
import { readWithUnits, unitHeadings } from '../../model/inputs/repeated-units';
import { InputError } from '../../support/errors';
import { analysisCommand } from '../analysis-command';
import {
  assignments,
  INTERVAL_OPTION,
  numberOrText,
  SEEDED_OPTIONS,
  seededOptionsOf,
} from '../analysis-options';
import { offsetAndTrialsOf, RASTER_OPTIONS, rasterOptionsOf } from '../raster-options';
import { DATE_OPTION, readOptionsOf } from '../table-options';

const MOST_VALUES = 1000;

/** One value, several with commas between them, or whole numbers FIRST:LAST. */
function valuesOf(text: string): string | string[] {
  const range = /^(\d+):(\d+)$/.exec(text)?.slice(1).map(Number);
  if (!range) return text.includes(',') ? text.split(',').map((word) => word.trim()) : text;
  const length = range[1] - range[0] + 1;
  if (length < 1 || length > MOST_VALUES)
    throw new InputError(`--at takes a range of 1 to ${MOST_VALUES} rising values, but it is ${text}.`);
  return Array.from({ length }, (_, k) => String(range[0] + k));
}

export const command = analysisCommand(
  {
    summary: 'Total each species over an area, with an interval',
    description:
      'The area is the cells of raster layers, or the rows of a table. A spatial level is drawn jointly over it, ' +
      'so that the interval allows for neighbouring places being high or low together.',
    options: {
      ...RASTER_OPTIONS,
      data: { value: 'GRID.csv', help: 'In place of --raster: a row for each place' },
      ...DATE_OPTION,
      at: {
        value: 'NAME=VALUE',
        repeats: true,
        help: 'A variable with one value everywhere. A,B,C or FIRST:LAST gives a total for each value',
      },
      by: { value: 'NAME', help: 'A column or a layer, with a total for each of its values' },
      weight: { value: 'W', help: 'The sites that a row or cell stands for: a number, a column or a layer' },
      'site-area': {
        value: 'M2',
        help: "With --raster: the square metres of one site, to weight by the cells' area",
      },
      species: { value: 'NAME', repeats: true, help: 'Only this species; repeat it for more' },
      together: { help: 'One total for all these species' },
      offset: { value: 'X', help: 'Loff, if the model has one' },
      trials: { value: 'N', help: 'Binomial trials: a number, a column or a layer' },
      anchors: { value: 'N', help: 'The most new places that are drawn jointly (default: 4,000 or more)' },
      ...INTERVAL_OPTION,
      ...SEEDED_OPTIONS,
      'max-draws': { value: 'N', help: 'Use at most this many draws (default 1,000)' },
    },
    examples: [
      'sympatry totals survey.fit --raster layers --site-area 400 --at year=2015:2024',
      'sympatry totals survey.fit --data grid.csv --by year --weight area --interval 0.9',
    ],
  },
  async (fit, given) => {
    const [data, weight, reading] = [given.text('data'), given.text('weight'), readOptionsOf(given)];
    return totals(fit, {
      ...{ ...seededOptionsOf(given), ...rasterOptionsOf(given), ...offsetAndTrialsOf(given) },
      data: data === undefined ? undefined : await readWithUnits(data, reading, unitHeadings(fit.definition)),
      at: assignments(given, 'at', valuesOf),
      by: given.text('by'),
      weight: weight === undefined ? undefined : numberOrText(weight),
      siteArea: given.number('site-area'),
      species: given.list('species'),
      together: given.has('together'),
      interval: given.number('interval'),
      anchors: given.number('anchors'),
    });
  },
);
