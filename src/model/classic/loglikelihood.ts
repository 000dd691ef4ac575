// loglikelihood() and its three forms.
import { cellOf, columnOf, type Matrix, matrixOf } from '../../matrix';
import { mapCells, product, transposed } from '../../matrix/algebra';
import { anything, isRecord, number, options, text } from '../../options/rules';
import { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { Table, type TableInput } from '../../table';
import { SiteTables } from '../inputs/align';
import { table } from '../inputs/rules';
import type { HmscData } from './data';
import { formulaLikelihood } from './formula-likelihood';
import { correlationLikelihood, sigmaLikelihood } from './gaussian';
import { matrixLikelihoodRule, responseLikelihoodRule } from './likelihood-type';
import {
  alignedMatrix,
  alignedVector,
  cellsOf,
  type CheckedVector,
  columnSide,
  covarianceMatrix,
  type NamedVector,
  type Side,
  squareRule,
  vectorOrTableRule,
  vectorRule,
  withColumns,
} from './named';
import { likelihoodOf, responseLikelihood } from './response-likelihood';

export interface ResponseLikelihoodOptions {
  /**
   * `logit` (the default), `Poisson` or `normal`, or the start of one in any letter case. With m the model's value
   * at a site and l = ilogit(m), they are Σ log(l·y + (1 − l)(1 − y)), Σ (y·m − exp m) and −Σ (y − m)²/(2·prior²).
   * Gaps add nothing.
   */
  readonly likelihoodtype?: string;
  /** The sd of the normal likelihood, which needs it. */
  readonly prior?: number;
}

export interface FormulaLikelihoodOptions extends ResponseLikelihoodOptions {
  /**
   * Such as `y ~ a + b * exp(-c * depth)`. It is parsed, never run. The left side is a name, `cbind()` of names, the
   * pattern of names such as `sp1` and `sp2`, or the `Y` of an `HmscData`.
   */
  readonly formula: string;
  /** The parameters by name, or a table of them with a row for each response. */
  readonly paramX: Readonly<Record<string, number>> | TableInput;
  /** The responses and descriptors. In an object of columns, the response may be a table. */
  readonly data: TableInput | HmscData | Readonly<Record<string, TableInput>>;
}

export interface LinearLikelihoodOptions extends ResponseLikelihoodOptions {
  /** One response, or a table of them. */
  readonly y: TableInput;
  /** Sites × descriptors, used as given. */
  readonly X: TableInput;
  /** A value for each descriptor, or responses × descriptors. */
  readonly paramX: NamedVector | TableInput;
  /** Sites × levels, of 0 and 1. */
  readonly Random?: TableInput;
  /** A value for each level, or levels × responses. */
  readonly paramRandom?: NamedVector | TableInput;
}

export interface MatrixLikelihoodOptions {
  /** Symmetric and positive definite. */
  readonly mat: TableInput | number;
  /** One species' parameters, or a row of them for each species. */
  readonly param: NamedVector | TableInput;
  readonly means: NamedVector;
  /**
   * `sigma` (the default) or `R`, or the start of one in any letter case. With β one of the r rows of `param`, W the
   * p × p `mat` and R its correlation matrix, `sigma` is −(β − means)ᵀ W⁻¹ (β − means)/2, and `R` is −(r/2)·log det
   * R − Σ (β − means)ᵀ R⁻¹ (β − means)/2 − (p + 1)·log det W − tr(W⁻¹)/2.
   */
  readonly likelihoodtype?: string;
}

const responseRules = {
  paramX: vectorOrTableRule,
  likelihoodtype: responseLikelihoodRule,
  prior: number({ above: 0 }),
};
const formulaRule = options(
  {
    formula: text('a formula such as "y ~ a + b * depth"'),
    data: { ...anything, expected: 'a table' },
    ...responseRules,
  },
  ['formula', 'paramX', 'data'],
);
const linearRule = options(
  { y: table, X: table, Random: table, paramRandom: vectorOrTableRule, ...responseRules },
  ['y', 'X', 'paramX'],
);
const matrixRule = options(
  { mat: squareRule, param: vectorOrTableRule, means: vectorRule, likelihoodtype: matrixLikelihoodRule },
  ['mat', 'param', 'means'],
);

function ofFormula(options: unknown): number[] {
  const { formula, paramX, data, likelihoodtype, prior } = formulaRule.check(options, '');
  return formulaLikelihood(formula, paramX, data, likelihoodOf(likelihoodtype, prior));
}

/** The same column of coefficients for every response. */
function repeated(given: CheckedVector, side: Side, responses: number, place: string): Matrix {
  const values = alignedVector(given, side, place);
  return matrixOf(values.length, responses, (row) => values[row]);
}

function randomTerm(Random: Table, paramRandom: CheckedVector | Table, responses: Side): Matrix {
  const indicators = mapCells(cellsOf(Random), (value, row, column) => {
    if (value === 0 || value === 1) return value;
    throw new InputError(
      `${Random.place(row, Random.columnNames[column])}: the value is ${value}, but Random takes only 0 and 1, with a column for each level.`,
    );
  });
  const levels = columnSide(Random, 'column', 'Random');
  const effects =
    paramRandom instanceof Table
      ? alignedMatrix(paramRandom, levels, responses, 'paramRandom')
      : repeated(paramRandom, levels, responses.names.length, 'paramRandom');
  return product(indicators, effects);
}

function ofLinearModel(options: unknown): number[] {
  const { y, X, paramX, Random, paramRandom, likelihoodtype, prior } = linearRule.check(options, '');
  const likelihood = likelihoodOf(likelihoodtype, prior);
  if ((Random === undefined) !== (paramRandom === undefined)) {
    throw new InputError(
      `${Random ? 'paramRandom' : 'Random'} is missing. Give both Random and paramRandom, or neither.`,
    );
  }
  const siteTables = new SiteTables(Random ? [y, X, Random] : [y, X], new Findings());
  const [observed, design] = [siteTables.align(y), siteTables.align(X)];
  const [responses, descriptors] = [columnSide(observed, 'response', 'y'), columnSide(design, 'column', 'X')];
  const coefficients =
    paramX instanceof Table
      ? transposed(alignedMatrix(paramX, responses, descriptors, 'paramX'))
      : repeated(paramX, descriptors, responses.names.length, 'paramX');
  const fixed = product(cellsOf(design), coefficients);
  const random =
    Random && paramRandom !== undefined && randomTerm(siteTables.align(Random), paramRandom, responses);
  const model = random ? mapCells(fixed, (value, i, j) => value + cellOf(random, i, j)) : fixed;
  return responses.names.map((name, j) => responseLikelihood(likelihood, observed, name, columnOf(model, j)));
}

function ofMatrix(options: unknown): number[] {
  const { mat, param, means, likelihoodtype = 'sigma' } = matrixRule.check(options, '');
  const side = columnSide(mat, 'column', 'mat');
  const covariance = covarianceMatrix(mat, side, 'mat');
  const values =
    param instanceof Table
      ? transposed(withColumns(param, side, 'param'))
      : repeated(param, side, 1, 'param');
  // Where mat has no names, those of param and means must still agree.
  const named = side.isNamed ? side : (sideOfParam(param) ?? side);
  const centre = alignedVector(means, named, 'means');
  const deviations = mapCells(values, (value, row) => value - centre[row]);
  const result =
    likelihoodtype === 'sigma'
      ? sigmaLikelihood(covariance, deviations)
      : [correlationLikelihood(covariance, deviations)];
  if (!result.some(Number.isNaN)) return result;
  throw new InputError('mat is too near singular, or param too large, for a log-likelihood. Rescale them.');
}

function sideOfParam(param: CheckedVector | Table): Side | undefined {
  if (param instanceof Table) return columnSide(param, 'column', 'param');
  return isMap(param) ? { what: 'value', source: 'param', names: [...param.keys()] } : undefined;
}

/**
 * Log-likelihoods without their constants, so compare them only within one type. There is one for each response, one
 * for each row of `param` with `sigma`, and a single one with `R`. The key `formula`, `y` or `mat` chooses the form.
 */
export function loglikelihood(
  options: FormulaLikelihoodOptions | LinearLikelihoodOptions | MatrixLikelihoodOptions,
): number[] {
  if (isRecord(options)) {
    if ('formula' in options) return ofFormula(options);
    if ('mat' in options) return ofMatrix(options);
    if ('y' in options) return ofLinearModel(options);
  }
  throw new InputError(
    'loglikelihood() takes { formula, paramX, data }, { y, X, paramX } or { mat, param, means }. Give one of them.',
  );
}
