// The covariates of the fitted sites, as the user gave them.
import { variablesOf } from '../../analysis/gradient-variables';
import { columnNamed, siteColumnsOf } from '../../analysis/site-columns';
import type { FittedModel } from '../../fit/fitted-model';
import { count } from '../../output/text';
import type { Table } from '../../table';
import { quote } from '../../text';
import { atOnce, listOf, type Pausable, repeat } from '../../work/turns';
import type { UnitColours } from '../draw/ordination';
import { CATEGORIES } from '../draw/style';

/** With covariates by species, these are the first species'. */
export function numericCovariates({ definition }: FittedModel) {
  return Object.values(atOnce(variablesOf(definition)))
    .flatMap((tables) => tables.at(0) ?? [])
    .filter((variable) => variable.kind === 'number')
    .filter(({ name }, at, all) => all.findIndex((other) => other.name === name) === at);
}

/** A unit gets the mean of its sites, or the category that they share. */
export function* unitColours(
  fit: FittedModel,
  level: number,
  wanted: string,
  data?: Table,
): Pausable<UnitColours> {
  const { name, categories, values } = columnNamed(
    yield* siteColumnsOf(fit.definition, data),
    wanted,
    'colourBy',
  );
  const { units, unitOfSite } = fit.definition.spec.levels[level];
  const sizes = new Int32Array(units);
  if (!categories || (values && categories.levels.length > CATEGORIES.length)) {
    const sums = new Float64Array(units);
    yield* repeat(unitOfSite.length, 8, (site) => {
      if (!values || Number.isNaN(values[site])) return;
      sums[unitOfSite[site]] += values[site];
      sizes[unitOfSite[site]]++;
    });
    return { name, values: yield* listOf(units, 16, (unit) => sums[unit] / sizes[unit]) };
  }
  const codes = new Array<number>(units).fill(-1);
  yield* repeat(unitOfSite.length, 8, (site) => {
    const unit = unitOfSite[site];
    codes[unit] = sizes[unit]++ === 0 || codes[unit] === categories.codes[site] ? categories.codes[site] : -1;
  });
  return { name, levels: categories.levels, codes };
}

export function uncolouredWarnings(colours: UnitColours): string[] {
  const grey = 'codes' in colours ? colours.codes.filter((code) => code < 0).length : 0;
  if (grey === 0) return [];
  return [
    `colourBy: ${count(grey)} of the units are left grey, as their sites do not share one ${quote(colours.name)}.`,
  ];
}
