// The covariates of the fitted sites, as the user gave them.
import { variablesOf } from '../../analysis/gradient-variables';
import type { FittedModel } from '../../fit/fitted-model';
import { indexAmong } from '../../fit/selection';
import type { DesignColumn } from '../../model/definition';
import { designColumns } from '../../model/definition/lookup';
import { count } from '../../output/text';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import { atOnce, listOf, type Pausable, repeat } from '../../work/turns';
import type { UnitColours } from '../draw/ordination';
import { CATEGORIES } from '../draw/style';

type SiteColumn = DesignColumn | { readonly name: string; readonly values: Float64Array };

/** With covariates by species, these are the first species'. */
export function siteCovariates({ definition }: FittedModel): SiteColumn[] {
  return Object.values(atOnce(variablesOf(definition)))
    .flatMap((tables) => tables.at(0) ?? [])
    .map((variable) => (variable.kind === 'number' ? variable : { ...variable, levels: variable.labels }));
}

/** A unit gets the mean of its sites, or the category that they share. */
export function* unitColours(fit: FittedModel, level: number, wanted: string): Pausable<UnitColours> {
  const columns = [...siteCovariates(fit), ...designColumns(fit.definition).values()];
  const column =
    columns[
      indexAmong(
        wanted,
        columns.map(({ name }) => name),
        'covariate or design column',
      )
    ];
  const { units, unitOfSite } = fit.definition.spec.levels[level];
  const { name } = column;
  const sizes = new Int32Array(units);
  if ('values' in column) {
    const sums = new Float64Array(units);
    yield* repeat(unitOfSite.length, 8, (site) => {
      sums[unitOfSite[site]] += column.values[site];
      sizes[unitOfSite[site]]++;
    });
    return { name, values: yield* listOf(units, 16, (unit) => sums[unit] / sizes[unit]) };
  }
  if (column.levels.length > CATEGORIES.length) {
    throw new InputError(
      `${quote(name)} has ${column.levels.length} categories, and only ${CATEGORIES.length} colours can be told ` +
        'apart. Colour by another column.',
    );
  }
  const codes = new Array<number>(units).fill(-1);
  yield* repeat(unitOfSite.length, 8, (site) => {
    const unit = unitOfSite[site];
    codes[unit] = sizes[unit]++ === 0 || codes[unit] === column.codes[site] ? column.codes[site] : -1;
  });
  return { name, levels: column.levels, codes };
}

export function uncolouredWarnings(colours: UnitColours): string[] {
  const grey = 'codes' in colours ? colours.codes.filter((code) => code < 0).length : 0;
  if (grey === 0) return [];
  return [
    `colourBy: ${count(grey)} of the units are left grey, as their sites do not share one ${quote(colours.name)}.`,
  ];
}
