// The covariates of the fitted sites, as the user gave them.
import { variablesOf } from '../../analysis/gradient-variables';
import { InputError } from '../../errors';
import type { Fit } from '../../fit/fit';
import { indexAmong } from '../../fit/selection';
import type { DesignColumn } from '../../model/definition';
import { designColumns } from '../../model/lookup';
import { quote } from '../../text';
import { atOnce } from '../../turns';
import type { UnitColours } from '../draw/ordination';
import { CATEGORIES } from '../draw/style';

type SiteColumn = DesignColumn | { readonly name: string; readonly values: Float64Array };

/** With covariates by species, these are the first species'. */
export function siteCovariates({ definition }: Fit): SiteColumn[] {
  return Object.values(atOnce(variablesOf(definition)))
    .flatMap((tables) => tables.at(0) ?? [])
    .map((variable) => (variable.kind === 'number' ? variable : { ...variable, levels: variable.labels }));
}

/** A unit gets the mean of its sites, or the category that they share. */
export function unitColours(fit: Fit, level: number, wanted: string): UnitColours {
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
  const bySite = 'values' in column ? column.values : column.codes;
  const byUnit = Array.from({ length: units }, (): number[] => []);
  unitOfSite.forEach((unit, site) => byUnit[unit].push(bySite[site]));

  const { name } = column;
  if ('values' in column)
    return { name, values: byUnit.map((own) => own.reduce((sum, x) => sum + x, 0) / own.length) };
  if (column.levels.length > CATEGORIES.length) {
    throw new InputError(
      `${quote(name)} has ${column.levels.length} categories, and only ${CATEGORIES.length} colours can be told ` +
        'apart. Colour by another column.',
    );
  }
  return { name, levels: column.levels, codes: byUnit.map((own) => (new Set(own).size === 1 ? own[0] : -1)) };
}
