// The species' relatedness, from a tree or from the correlation matrix C.
import { cellOf, findAsymmetry, type Matrix, symmetrise } from '../../matrix';
import { indefiniteRow } from '../../native/definiteness';
import type { Findings } from '../../output/findings';
import type { PhylogenySpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { quote } from '../../text';
import { pruneTree } from '../../tree';
import { wordingOf } from '../definition/wording';
import { alignSquare, type Axis, countOf, finiteMatrix } from '../inputs/align';
import { defaultGrid, fineSignalGrid, givenGrid } from './grid';
import { type Arguments, refuseUnused } from './options';

/** What writing a matrix out with seven digits can change. */
const ROUNDING = 1e-6;
/** Rounding takes the zero eigenvalues of a singular C a little below 0. */
const EIGENVALUE_SLACK = 1e-4;
const LEAST_SPECIES_FOR_FINE_GRID = 500;

function correlationMatrix(table: Table, species: Axis, findings: Findings): Matrix {
  const given = finiteMatrix(alignSquare(table, species, findings));
  const name = (j: number) => quote(species.names[j]);
  const entry = (i: number, j: number) => `the entry of ${name(i)} with ${name(j)} is ${cellOf(given, i, j)}`;
  const fault = (cause: string) =>
    new InputError(
      `${table.source === 'C' ? 'C' : `C (${table.source})`} is not a correlation matrix: ${cause}.`,
    );

  for (let j = 0; j < given.rows; j++) {
    if (Math.abs(cellOf(given, j, j) - 1) > ROUNDING) {
      throw fault(`${entry(j, j)}, not 1. Scale a covariance matrix to a unit diagonal first`);
    }
  }
  const beyond = given.values.findIndex((value) => Math.abs(value) > 1 + ROUNDING);
  if (beyond >= 0)
    throw fault(`${entry(beyond % given.rows, Math.floor(beyond / given.rows))}, outside -1 to 1`);
  const pair = findAsymmetry(given, ROUNDING);
  if (pair) throw fault(`it is not symmetric, as ${entry(...pair)}, but ${entry(pair[1], pair[0])}`);

  const matrix = symmetrise(given);
  for (let j = 0; j < matrix.rows; j++) matrix.values[j + j * matrix.rows] = 1;
  const row = indefiniteRow(matrix, EIGENVALUE_SLACK);
  if (row >= 0) {
    throw fault(
      `it is not positive semidefinite. The correlations of ${name(row)} contradict those among the species ` +
        'before it. Write C with more digits, or give the tree itself as phyloTree',
    );
  }
  return matrix;
}

export function buildPhylogeny(
  { phyloTree, C, priors = {}, kind }: Arguments,
  species: Axis,
  findings: Findings,
): PhylogenySpec | undefined {
  if (phyloTree && C) throw new InputError('Both phyloTree and C are given. Give only one of them.');
  const isFine = kind === 'community' && species.names.length >= LEAST_SPECIES_FOR_FINE_GRID;
  const usual = isFine ? fineSignalGrid() : defaultGrid(1);
  const grid = priors.rhopw ? givenGrid(priors.rhopw, 'priors.rhopw', 1) : usual;
  if (C) return { kind: 'matrix', correlation: correlationMatrix(C, species, findings), ...grid };
  if (!phyloTree) {
    refuseUnused(priors, ['rhopw'], wordingOf({ kind }).noPhylogeny, 'priors');
    return undefined;
  }
  const { parents, lengths, tips, notes } = pruneTree(phyloTree, species.names, species.source);
  findings.match(`${phyloTree.source}: ${countOf(species)} matched to tips by name.`);
  findings.take(phyloTree);
  findings.note(...notes);
  return { kind: 'tree', parents, lengths, tips, ...grid };
}
