// The prior on the species' coefficients: traits, phylogeny, Γ and V.
import { findAsymmetry, type Matrix, matrixOf, symmetrise } from '../../matrix';
import { indefiniteRow } from '../../native/definiteness';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { NicheSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { DesignDefinition } from '../definition';
import { penalisedColumns } from '../definition/lookup';
import { wordingOf } from '../definition/wording';
import { alignRows, type Axis } from '../inputs/align';
import {
  type BuiltDesign,
  formulaDesign,
  interceptDesign,
  matrixDesign,
  refuseOffset,
} from '../inputs/design';
import {
  chosenScaling,
  findConstantColumns,
  findIntercept,
  noScaling,
  scaled,
  scalingTransform,
} from '../inputs/scaling';
import { buildCurves } from './curves';
import { refuseBothForms } from './fixed';
import { type Arguments, refuseUnused } from './options';
import { buildPhylogeny } from './phylogeny';

/** The sampler factorises the precision of vec(Γ), whose size this bounds. */
const MOST_TRAIT_EFFECTS = 5000;

type NumberArray = number | number[] | number[][];

const isRows = (given: number[] | number[][]): given is number[][] => Array.isArray(given[0]);

function hasShape(rows: readonly number[][], rowCount: number, columnCount: number): boolean {
  return rows.length === rowCount && rows.every((row) => row.length === columnCount);
}

function shapeOf(given: number[] | number[][]): string {
  if (!isRows(given)) return counted(given.length, 'number');
  return `${counted(given.length, 'row')} of ${[...new Set(given.map((row) => row.length))].join(' or ')}`;
}

type Covariance = NumberArray | { readonly intercept: number; readonly slopes: number };

function covarianceMatrix(
  given: Covariance,
  size: number,
  intercepts: readonly number[],
  place: string,
  meaning: string,
): Matrix {
  const diagonal = typeof given === 'number' ? { intercept: given, slopes: given } : given;
  const values = Array.isArray(diagonal)
    ? diagonal
    : Array.from({ length: size }, (_, k) => (intercepts.includes(k) ? diagonal.intercept : diagonal.slopes));
  if (isRows(values) ? !hasShape(values, size, size) : values.length !== size) {
    throw new InputError(
      `${place} has ${shapeOf(values)}, but must be ${size} × ${size} (${meaning}), its diagonal, or one number.`,
    );
  }
  const indefinite = (row: number) =>
    new InputError(`${place} is not positive definite (see its row ${row + 1}). Give a covariance matrix.`);
  if (!isRows(values)) {
    const row = values.findIndex((value) => value <= 0);
    if (row >= 0) throw indefinite(row);
    return matrixOf(size, size, (i, j) => (i === j ? values[i] : 0));
  }
  const matrix = matrixOf(size, size, (i, j) => values[i][j]);
  const pair = findAsymmetry(matrix, 1e-8 * matrix.values.reduce((most, value) => Math.max(most, value), 0));
  if (pair)
    throw new InputError(
      `${place} is not symmetric: row ${pair[0] + 1}, column ${pair[1] + 1} differs from its mirror image.`,
    );
  const row = indefiniteRow(matrix);
  if (row >= 0) throw indefinite(row);
  return symmetrise(matrix);
}

function gammaMean(given: NumberArray, rows: number, traits: number): Matrix {
  if (typeof given === 'number') return matrixOf(rows, traits, () => given);
  if (isRows(given)) {
    if (hasShape(given, rows, traits)) return matrixOf(rows, traits, (k, t) => given[k][t]);
  } else if (given.length === rows * traits)
    return { rows, columns: traits, values: Float64Array.from(given) };
  throw new InputError(
    `priors.mGamma has ${shapeOf(given)}, ` +
      `but Gamma has ${counted(rows, 'covariate')} by ${counted(traits, 'trait')}. ` +
      `Give one number, ${rows * traits} with the covariates running fastest, or a row for each covariate.`,
  );
}

function traitDesign(given: Arguments, species: Axis, findings: Findings): BuiltDesign {
  refuseBothForms(given, 'Tr');
  const { Tr, TrData, TrFormula = '~ .' } = given;
  const { traitData, traitFormula } = wordingOf(given);
  if (Tr) return matrixDesign([alignRows(Tr, species, findings)], { prefix: 'tr' });
  if (TrData)
    return refuseOffset(
      formulaDesign(TrFormula, [alignRows(TrData, species, findings)], traitFormula, findings),
      traitFormula,
    );
  refuseUnused({ [traitFormula]: given.TrFormula }, [traitFormula], `${traitData} is not given`);
  return interceptDesign(species.names.length);
}

/** `allRows` counts the rows of β, and `constant` lists those that make up a constant. */
export function buildNiches(
  given: Arguments,
  species: Axis,
  covariates: DesignDefinition,
  allRows: number,
  constant: readonly number[],
  findings: Findings,
): { spec: NicheSpec; traits: DesignDefinition } {
  const { TrScale = true, priors = {} } = given;
  const penalised = penalisedColumns(covariates);
  const rows = allRows - penalised.length;
  const intercepts = constant.map((row) => row - penalised.filter((other) => other < row).length);
  const { matrices, definition } = traitDesign(given, species, findings);
  const { columns } = matrices[0];
  if (columns === 0) {
    const { traits, traitFormula } = wordingOf(given);
    throw new InputError(
      `${traits} has no columns. Keep at least the intercept, with ${traitFormula} "~ 1".`,
    );
  }
  if (allRows * columns > MOST_TRAIT_EFFECTS) {
    throw new InputError(
      `${counted(allRows, 'covariate')} by ${counted(columns, 'trait')} give ${allRows * columns} entries of ` +
        'Gamma, and the limit is ' +
        `${MOST_TRAIT_EFFECTS}. Use fewer, and check that no column of names is in a formula.`,
    );
  }
  const intercept = findIntercept(matrices);
  const hasIntercept = intercept >= 0;
  const scaling = chosenScaling(TrScale, matrices, {
    option: 'TrScale',
    centred: hasIntercept,
    hasIntercept,
  });
  const { f0 = rows + 1, V0 = 1, mGamma = 0, UGamma = 1 } = priors;
  if (f0 <= rows - 1) {
    throw new InputError(
      `priors.f0 is ${f0}, but with ${counted(rows, 'covariate')} it must be above ${rows - 1}.`,
    );
  }
  const phylogeny = buildPhylogeny(given, species, findings);
  const curves = buildCurves(given, covariates, intercept);
  return {
    spec: {
      kind: 'hierarchical',
      traits: scaled(matrices[0], scaling),
      traitTransform: scalingTransform(scaling ?? noScaling(columns), intercept),
      gammaMean: gammaMean(mGamma, rows, columns),
      gammaCovariance: covarianceMatrix(
        UGamma,
        rows * columns,
        findConstantColumns(matrices, definition.terms).flatMap((t) => intercepts.map((k) => k + t * rows)),
        'priors.UGamma',
        'a row for each pair of a covariate and a trait',
      ),
      degrees: f0,
      scale: covarianceMatrix(V0, rows, intercepts, 'priors.V0', 'a row for each covariate'),
      ...(phylogeny && { phylogeny }),
      ...(curves && { curves }),
    },
    traits: { ...definition, ...(scaling && { scaling }) },
  };
}
