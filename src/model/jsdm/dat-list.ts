// Settles a jsdm's options: those that were given, then those of datList, then the defaults.
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { listNames } from '../../text';
import type { JsdmStructure } from '../definition/jsdm';
import type { CheckedDataList, CheckedJsdm } from './options';
import { FAMILY_NAMES, refuseIdleOptions, structureOf } from './structure';

export type Settings = Omit<CheckedJsdm, 'datList'> & JsdmStructure & { readonly Y: Table };

function checkSizes({ Y, X, N, S, K }: CheckedDataList): void {
  const check = (name: string, stated: number | undefined, what: string, ...found: number[]) => {
    if (stated === undefined || found.includes(stated)) return;
    throw new InputError(
      `datList.${name} is ${stated}, but the number of ${what} is ${found[0]}. Correct it, or leave it out.`,
    );
  };
  const covariates = X?.columnNames.length ?? 0;
  check('N', N, 'rows of Y', Y.rowCount);
  check('S', S, 'columns of Y', Y.columnNames.length);
  // R's lists count the intercept that X is yet to gain.
  check('K', K, 'columns of X', covariates, covariates + 1);
}

export function settle({ datList, ...given }: CheckedJsdm): Settings {
  if (datList) {
    const twice = (['Y', 'X'] as const).find((name) => given[name]);
    if (twice)
      throw new InputError(`${twice} cannot be given beside datList, which holds the data. Leave one out.`);
    checkSizes(datList);
  }
  const { Y, method, family } = { ...datList, ...given };
  if (!Y) throw new InputError('Y is missing. Give a table of sites × species, or datList.');
  if (!method)
    throw new InputError(
      'method is missing. Give "gllvm" (latent variables) or "mglmm" (a full covariance).',
    );
  if (!family) throw new InputError(`family is missing. Give one of ${listNames(FAMILY_NAMES, Infinity)}.`);
  const structure = structureOf({ ...given, method, family }, datList);
  refuseIdleOptions(given, structure);
  return { ...datList, ...given, ...structure, Y };
}
