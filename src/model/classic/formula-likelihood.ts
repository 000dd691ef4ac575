// The formula form of loglikelihood(): an arithmetic expression of parameters and columns, parsed and never run.
import { deparse, evaluate, type Expression, namesIn, parseFormula } from '../../formula';
import { cellOf } from '../../matrix';
import { isRecord } from '../../options/rules';
import { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { Table } from '../../table';
import { listNames, quote, suggest } from '../../text';
import { SiteTables } from '../inputs/align';
import { table } from '../inputs/rules';
import { HmscData } from './data';
import { alignedMatrix, type CheckedVector, columnSide, isTabular } from './named';
import { type Likelihood, responseLikelihood } from './response-likelihood';

interface Variables {
  readonly responses: Table;
  readonly descriptors: Table;
}

function responseNames(left: Expression): string[] {
  const parts =
    left.type === 'call' && left.name === 'cbind' ? left.arguments.map(({ value }) => value) : [left];
  const names = parts.flatMap((part) => (part.type === 'name' ? [part.name] : []));
  if (names.length === parts.length && names.length > 0) return names;
  throw new InputError(
    `formula: its left side is ${quote(deparse(left))}, but it must be a name, or cbind() of names.`,
  );
}

/** A column's name, or the pattern of columns such as sp1, sp2 … */
function selected(source: Table, names: readonly string[]): Table {
  const numbered = (name: string) =>
    source.columnNames.filter((column) => column.startsWith(name) && /^\d+$/.test(column.slice(name.length)));
  return source.selectColumns(
    names.flatMap((name) => (source.has(name) || numbered(name).length === 0 ? [name] : numbered(name))),
  );
}

function variablesOf(data: unknown, names: readonly string[]): Variables {
  const only = names.length === 1 ? names[0] : undefined;
  if (data instanceof HmscData) {
    const isWhole = only !== undefined && !data.Y.has(only) && (only === 'Y' || only === data.Ypattern);
    return { responses: isWhole ? data.Y : selected(data.Y, names), descriptors: data.X };
  }
  // As in R, the response may be a matrix among the columns.
  if (only !== undefined && isRecord(data) && Object.hasOwn(data, only) && isTabular(data[only])) {
    const { [only]: matrix, ...columns } = data;
    const responses = table.check(matrix, `data.${only}`);
    if (Object.keys(columns).length === 0) return { responses, descriptors: responses.selectColumns([]) };
    const descriptors = table.check(columns, 'data');
    return { responses, descriptors: new SiteTables([responses], new Findings()).align(descriptors) };
  }
  const descriptors = table.check(data, 'data');
  return { responses: selected(descriptors, names), descriptors };
}

/** For each response. */
function parametersOf(paramX: CheckedVector | Table, responses: Table): ReadonlyMap<string, number>[] {
  if (isMap(paramX)) return responses.columnNames.map(() => paramX);
  if (!(paramX instanceof Table) || !paramX.hasColumnNames) {
    throw new InputError(
      'paramX must name the parameters of the formula, as in { a: 1, b: 0.5 }, or be a table with a column for each.',
    );
  }
  const sides = [
    columnSide(responses, 'response', 'the formula'),
    columnSide(paramX, 'parameter', 'paramX'),
  ] as const;
  const values = alignedMatrix(paramX, ...sides, 'paramX');
  return responses.columnNames.map(
    (_, j) => new Map(paramX.columnNames.map((name, k) => [name, cellOf(values, j, k)])),
  );
}

function checkNames(model: Expression, parameters: readonly string[], descriptors: Table): void {
  for (const name of namesIn(model)) {
    if (parameters.includes(name) !== descriptors.has(name)) continue;
    if (descriptors.has(name)) {
      throw new InputError(
        `formula: ${quote(name)} is both a parameter in paramX and a column of data. Rename the parameter.`,
      );
    }
    throw new InputError(
      `formula: ${quote(name)} is neither a parameter in paramX (${listNames(parameters)}) nor a column of data ` +
        `(${listNames(descriptors.columnNames)}).${suggest(name, [...parameters, ...descriptors.columnNames])}`,
    );
  }
}

export function formulaLikelihood(
  formula: string,
  paramX: CheckedVector | Table,
  data: unknown,
  likelihood: Likelihood,
): number[] {
  const { response, terms } = parseFormula(formula, 'formula');
  if (!response)
    throw new InputError('formula has no left side. Name the response, as in "y ~ a + b * depth".');
  const { responses, descriptors } = variablesOf(data, responseNames(response));
  return parametersOf(paramX, responses).map((parameters, j) => {
    checkNames(terms, [...parameters.keys()], descriptors);
    const value = evaluate(terms, (name) => parameters.get(name) ?? descriptors.numbers(name), 'formula');
    const model = typeof value === 'number' ? new Float64Array(responses.rowCount).fill(value) : value;
    return responseLikelihood(likelihood, responses, responses.columnNames[j], model);
  });
}
