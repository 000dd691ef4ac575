// The flags that say how to read a command's tables.
import { namesTrialsFile } from '../model/inputs/trials';
import { InputError } from '../support/errors';
import { readTable, type ReadTableOptions, type Table } from '../table';
import { DATE_ORDERS } from '../table/dates';
import { numberOrText } from './analysis-options';
import type { Arguments, Options } from './command';

const DATED_FLAGS = ['y', 'data', 'species-data', 'design', 'coordinates'];

export const DATE_OPTION: Options = {
  'date-order': { value: 'ORDER', help: 'dmy, mdy or ymd, where dates such as 01/02/2024 leave it open' },
};

export const TRIALS_OPTION: Options = {
  trials: { value: 'N', help: 'Binomial trials: a number, a column of --data, or a file of sites × species' },
};

export function readOptionsOf(given: Arguments): Pick<ReadTableOptions, 'dateOrder'> {
  if (given.has('date-order') && !DATED_FLAGS.some((flag) => given.has(flag)))
    throw new InputError('--date-order is for the tables of sites, such as --data. Leave it out.');
  return { dateOrder: given.choice('date-order', DATE_ORDERS) };
}

export async function trialsOf(given: Arguments): Promise<number | string | Table | undefined> {
  const text = given.text('trials');
  if (text === undefined) return undefined;
  return namesTrialsFile(text) ? readTable(text) : numberOrText(text);
}
