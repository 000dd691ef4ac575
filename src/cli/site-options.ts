// The flags that say more about the fitted sites, and that hand over a finished cross-validation.
import { readFile } from 'node:fs/promises';
import type { ResidualOptions } from '../analysis/residuals';
import type { CrossValidation } from '../analysis/results';
import type { SiteColumnOptions } from '../analysis/site-columns';
import { isRecord } from '../options/rules';
import { InputError } from '../support/errors';
import { readTable } from '../table';
import type { Arguments, Options } from './command';
import { DATE_OPTION, readOptionsOf } from './table-options';

export const SITE_OPTIONS: Options = {
  data: { value: 'FILE', help: 'Further columns that describe the fitted sites' },
  ...DATE_OPTION,
  coordinates: { value: 'X,Y', help: 'The columns that place the sites (default: found by their names)' },
};

export const RESIDUAL_OPTIONS: Options = {
  ...SITE_OPTIONS,
  time: { value: 'COLUMN', help: 'The column of years or dates (default: found by its name)' },
};

export const FINISHED_OPTION: Options = {
  'cross-validation': { value: 'FILE', help: 'Use the cross-validation that evaluate --save wrote' },
};

export async function siteOptionsOf(given: Arguments): Promise<SiteColumnOptions> {
  const [path, reading] = [given.text('data'), readOptionsOf(given)];
  return {
    data: path === undefined ? undefined : await readTable(path, reading),
    coordinates: given.text('coordinates')?.split(/\s*,\s*/),
  };
}

export async function residualOptionsOf(given: Arguments): Promise<ResidualOptions> {
  return { ...(await siteOptionsOf(given)), time: given.text('time') };
}

/** Whoever takes it checks that it is whole, and belongs to the fit. */
export async function finishedValidationOf(given: Arguments): Promise<CrossValidation | undefined> {
  const path = given.text('cross-validation');
  if (path === undefined) return undefined;
  const saved = await readFile(path, 'utf8')
    .then((text): unknown => JSON.parse(text))
    .catch(() => undefined);
  if (isRecord(saved)) return saved as unknown as CrossValidation;
  throw new InputError(
    `--cross-validation: ${path} cannot be read, or holds no cross-validation. Write one with: sympatry evaluate FIT --cross-validate --save FILE`,
  );
}
