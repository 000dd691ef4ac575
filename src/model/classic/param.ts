// A set of parameter values for a classic model: where its chains start, or the truth of a simulation.
import { columnsOf, type Matrix, moments } from '../../matrix';
import { madeBy, number, options } from '../../options/rules';
import { InputError } from '../../support/errors';
import { Table, type TableInput } from '../../table';
import { table } from '../inputs/rules';
import { dataRule, type HmscData, sidesOf } from './data';
import {
  alignedMatrix,
  alignedVector,
  covarianceTable,
  keyedBy,
  namedTable,
  type NamedVector,
  type Side,
  squareRule,
  vectorRule,
} from './named';

/** Rows, columns and values are matched to the data by name, or by position where they have none. */
export interface HmscParamOptions {
  /** Species × descriptors. */
  readonly paramX: TableInput;
  /** Descriptors × traits. */
  readonly paramTr?: TableInput;
  /** Levels of Random, in sorted order, × species. */
  readonly paramRandom?: TableInput;
  /** Each descriptor's effect on the average species. The default is the column means of paramX. */
  readonly means?: NamedVector;
  /** Descriptors × descriptors: the covariance of the effects among species. */
  readonly sigma: TableInput | number;
  /** The variance of the random effect. */
  readonly RandomVar?: number;
  /** The correlation of the random effect between species: 0 if they are independent, 1 if they act as one. */
  readonly RandomCommSp?: number;
}

/** What `asHmscParam()` gives. All is named, and in the order of the data. */
export class HmscParam {
  readonly paramX!: Table;
  readonly paramTr?: Table;
  readonly paramRandom?: Table;
  readonly means!: Readonly<Record<string, number>>;
  readonly sigma!: Table;
  readonly RandomVar?: number;
  readonly RandomCommSp?: number;

  /** @internal */
  constructor(values: Pick<HmscParam, keyof HmscParam>) {
    Object.freeze(Object.assign(this, values));
  }
}

export const paramRule = madeBy('asHmscParam', HmscParam);

export const parameterRules = {
  paramX: table,
  paramTr: table,
  paramRandom: table,
  means: vectorRule,
  sigma: squareRule,
  RandomVar: number({ above: 0 }),
  RandomCommSp: number({ min: 0, max: 1 }),
};

const optionsRule = options(parameterRules, ['paramX', 'sigma']);

/** Refuses parameters of a part that the data lack. */
export function refuseWithout(part: 'Tr' | 'Random', given: Readonly<Record<string, unknown>>): void {
  const names = part === 'Tr' ? ['paramTr'] : ['paramRandom', 'RandomVar', 'RandomCommSp'];
  const idle = names.find((name) => given[name] !== undefined);
  if (idle)
    throw new InputError(
      `${idle} is given, but the data have no ${part}. Give ${part} too, or leave ${idle} out.`,
    );
}

/** Checks parameter values against the names and sizes of the data. */
export function asHmscParam(HMSCdata: HmscData, options: HmscParamOptions): HmscParam {
  const { species, descriptors, traits, levels } = sidesOf(
    dataRule.check(HMSCdata, 'HMSCdata, the first argument,'),
  );
  if (options instanceof Table || Array.isArray(options)) {
    throw new InputError(
      'The second argument is a matrix, but the parameters go by name in one object: asHmscParam(data, { paramX, means, sigma }).',
    );
  }
  const given = optionsRule.check(options, '');
  if (!traits) refuseWithout('Tr', given);
  if (!levels) refuseWithout('Random', given);
  const labelled = (matrix: Matrix, rows: Side, columns: Side, place: string) =>
    namedTable(matrix, rows.names, columns.names, place);
  const optional = (place: 'paramTr' | 'paramRandom', rows?: Side, columns?: Side) =>
    given[place] &&
    rows &&
    columns &&
    labelled(alignedMatrix(given[place], rows, columns, place), rows, columns, place);

  const paramX = alignedMatrix(given.paramX, species, descriptors, 'paramX');
  const means =
    given.means === undefined
      ? columnsOf(paramX).map((effects) => moments(effects).mean)
      : alignedVector(given.means, descriptors, 'means');
  return new HmscParam({
    paramX: labelled(paramX, species, descriptors, 'paramX'),
    paramTr: optional('paramTr', descriptors, traits),
    paramRandom: optional('paramRandom', levels, species),
    means: keyedBy(descriptors, means),
    sigma: covarianceTable(given.sigma, descriptors, 'sigma'),
    RandomVar: given.RandomVar,
    RandomCommSp: given.RandomCommSp,
  });
}
