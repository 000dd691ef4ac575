// Checks Y against each species' family.
import { responseKind, responseOf } from '../../families';
import { lookOf } from '../../families/suggestion';
import { columnOf, type Matrix } from '../../matrix';
import type { SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { allocate } from '../../work/limits';
import { classNumbers, type Coding } from './coding';
import { howToDrop } from './species-columns';
import { trialsReader } from './trials';

export interface ResponseModel extends Coding {
  readonly species: readonly SpeciesSpec[];
  /** Each species' family as the user knows it. */
  readonly families: readonly string[];
  readonly trials?: Float64Array;
  /** Whether a message may name another of community()'s families. */
  readonly suggests?: boolean;
  /** Whether the option `species` could drop a column. */
  readonly canDrop?: boolean;
}

const unitOf = (species: SpeciesSpec, { percent }: Coding): number =>
  percent && responseOf(species).isCover ? 100 : 1;

/** The function that says why a value, as it was given, is impossible for a species. */
function faultFinder(species: SpeciesSpec, coding: Coding) {
  const { faultIn } = responseOf(species);
  const unit = unitOf(species, coding);
  return (value: number, trials: number): string | undefined => {
    if (!Number.isFinite(value)) return 'takes only finite numbers. Correct it, or leave the cell empty';
    return unit > 1 && value > unit ? 'takes no cover above 100 per cent' : faultIn(value / unit, trials);
  };
}

/** Judges all the species of the family together, since a rare one shows little. */
function suggestion(table: Table, { families }: ResponseModel, j: number): string {
  const names = table.columnNames.filter(
    (name, k) => families[k] === families[j] && table.kind(name) === 'number',
  );
  const look = lookOf(table.selectColumns(names).toMatrix().values);
  return look ? ` As it stands, Y holds ${look}.` : '';
}

/** Y as a matrix of the model's own, with NaN for a gap. */
export function checkedResponses(table: Table, model: ResponseModel): Matrix {
  const { species, families, trials, classes = [], canDrop } = model;
  const [rows, columns] = [table.rowCount, table.columnNames.length];
  const matrix = { rows, columns, values: allocate(Float64Array, rows * columns, table.source) };
  const trialsAt = trialsReader(trials, rows);
  let observed = 0;
  table.columnNames.forEach((name, j) => {
    const given =
      responseKind(species[j]) === 'class'
        ? classNumbers(table, name, classes, { canDrop })
        : table.sharedNumbers(name);
    const [values, faultIn, unit] = [
      columnOf(matrix, j),
      faultFinder(species[j], model),
      unitOf(species[j], model),
    ];
    for (let i = 0; i < rows; i++) {
      values[i] = given[i] / unit;
      if (Number.isNaN(given[i])) continue;
      observed++;
      const fault = faultIn(given[i], trialsAt(i, j));
      if (!fault) continue;
      const hasValid = given.some((value) => !faultIn(value, Infinity));
      throw new InputError(
        `${table.place(i, name)}: the value is ${given[i]}, but the ${families[j]} family ${fault}.` +
          (model.suggests ? suggestion(table, model, j) : '') +
          (hasValid || !canDrop ? '' : ` ${howToDrop(name)}`),
      );
    }
  });
  if (observed === 0)
    throw new InputError(`${table.source}: every value is missing, so there is nothing to fit.`);
  return matrix;
}
