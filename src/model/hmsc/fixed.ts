// The fixed effects: X, its selection and its reduced-rank columns.
import type { Matrix } from '../../matrix';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { FixedSpec, ReducedRankSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import { quote } from '../../text';
import type { DesignDefinition, ModelDefinition } from '../definition';
import { penalisedColumns } from '../definition/lookup';
import { wordingOf } from '../definition/wording';
import { alignValues, type Survey } from '../inputs/align';
import {
  type BuiltDesign,
  formulaDesign,
  interceptDesign,
  matrixDesign,
  offsetMatrix,
  refuseOffset,
  totalOffset,
} from '../inputs/design';
import {
  chosenScaling,
  findConstantColumns,
  findIntercept,
  noScaling,
  scaled,
  scalingTransform,
} from '../inputs/scaling';
import { type Arguments, refuseUnused } from './options';
import { buildSelection } from './selection';
import { slopeVariables } from './slopes';

/** A matrix such as X is given itself, or as a formula and its data. */
export function refuseBothForms(given: Arguments, name: 'X' | 'XRRR' | 'Tr'): void {
  const other = ([`${name}Data`, `${name}Formula`] as const).find((key) => given[key] !== undefined);
  if (given[name] === undefined || other === undefined) return;
  throw new InputError(
    `Both ${name} and ${other} are given. Give either ${name}, or ${name}Data with ${name}Formula.`,
  );
}

/** The tables of XData or X in the order of the sites: none, one, or one for each species. */
export function covariateTables(
  given: Arguments,
  { species, siteTables }: Survey,
  findings: Findings,
): Table[] {
  refuseBothForms(given, 'X');
  const tables = given.X ?? given.XData;
  if (tables === undefined) return [];
  const each =
    tables instanceof Table ? [tables] : alignValues(tables, species, given.X ? 'X' : 'XData', findings);
  return each.map((table) => siteTables.align(table));
}

const trialsAmongCovariates = (column: string): string =>
  `The column ${quote(column)} of X gives the trials, and is also fitted as a covariate. ` +
  'If it is not meant as one, take it out of X and give its values as Ntrials.';

function covariateDesign(
  given: Arguments,
  tables: readonly Table[],
  survey: Survey,
  findings: Findings,
): BuiltDesign {
  const { X, XFormula, Ntrials, kind } = given;
  const slopes = slopeVariables(given, tables);
  const trialsColumn = typeof Ntrials === 'string' ? Ntrials : undefined;
  if (X !== undefined) {
    if (trialsColumn !== undefined) findings.warn(trialsAmongCovariates(trialsColumn));
    return matrixDesign(tables, { prefix: 'cov' });
  }
  if (tables.length > 0)
    return formulaDesign(XFormula ?? '~ .', tables, wordingOf({ kind }).formula, findings, {
      trialsColumn,
      slopes,
      takesCurves: true,
    });
  if (XFormula === undefined) return interceptDesign(survey.responses.rowCount);
  const nothing = survey.responses.selectColumns([]).withSource('XData (which was not given)');
  return formulaDesign(XFormula, [nothing], 'XFormula', findings);
}

function buildReducedRank(
  given: Arguments,
  { siteTables }: Survey,
  centring: { centred: boolean; hasIntercept: boolean },
  findings: Findings,
): { spec: ReducedRankSpec; definition: DesignDefinition } | undefined {
  refuseBothForms(given, 'XRRR');
  const { XRRR, XRRRFormula = '~ . - 1', XRRRScale = true, priors = {} } = given;
  const source = XRRR ?? given.XRRRData;
  if (!source) {
    const reason = 'neither XRRRData nor XRRR is given';
    refuseUnused(given, ['XRRRFormula', 'ncRRR'], reason);
    if (given.XRRRScale !== undefined) findings.note(`XRRRScale has no effect, because ${reason}.`);
    refuseUnused(priors, ['nuRRR', 'a1RRR', 'b1RRR', 'a2RRR', 'b2RRR'], reason, 'priors');
    return undefined;
  }
  const tables = [siteTables.align(source)];
  const { matrices, definition } = XRRR
    ? matrixDesign(tables, { prefix: 'covRRR' })
    : refuseOffset(formulaDesign(XRRRFormula, tables, 'XRRRFormula', findings), 'XRRRFormula');
  const { columns } = matrices[0];
  const rank = given.ncRRR ?? 2;
  if (rank > columns) {
    throw new InputError(
      `ncRRR is ${rank}, but XRRR has only ${counted(columns, 'column')} to combine. Lower ncRRR, ` +
        'or give more covariates.',
    );
  }
  const scaling =
    chosenScaling(XRRRScale, matrices, { ...centring, option: 'XRRRScale' }) ?? noScaling(columns);
  const { nuRRR: nu = 3, a1RRR: a1 = 1, b1RRR: b1 = 1, a2RRR: a2 = 50, b2RRR: b2 = 1 } = priors;
  return {
    spec: { design: scaled(matrices[0], scaling), ...scaling, rank, shrinkage: { nu, a1, b1, a2, b2 } },
    definition,
  };
}

export interface FixedEffects {
  readonly spec: Omit<FixedSpec, 'prior'>;
  readonly offset?: Matrix;
  /** The variables of the random slopes, as given. */
  readonly slopes?: readonly Float64Array[];
  /** Columns that add up to 1 at every site, and that no selection switches off. */
  readonly constantColumns: readonly number[];
  readonly definition: Pick<
    ModelDefinition,
    'covariates' | 'reducedRank' | 'hasOffsetTable' | 'selectionGroups'
  >;
}

export function buildFixed(
  given: Arguments,
  tables: readonly Table[],
  survey: Survey,
  findings: Findings,
): FixedEffects {
  const { XScale = true, XSelect = [], Loff } = given;
  const { matrices, offset, slopes, definition } = covariateDesign(given, tables, survey, findings);
  const selections = XSelect.map((entry, index) =>
    buildSelection(entry, `XSelect (entry ${index + 1})`, definition, survey.species, findings),
  );
  const intercept = findIntercept(matrices);
  // Centring moves part of each effect into the intercept, which must then never be switched off.
  const centred = intercept >= 0 && !selections.some(({ spec }) => spec.columns.includes(intercept));
  const centring = { centred, hasIntercept: intercept >= 0 };
  const scaling = chosenScaling(XScale, matrices, { ...centring, option: 'XScale' });
  // The prior of a curve rests on the sizes of its columns.
  for (const column of penalisedColumns(definition))
    if (scaling) [scaling.centres[column], scaling.scales[column]] = [0, 1];
  const reducedRank = buildReducedRank(given, survey, centring, findings);
  if (definition.columns.length === 0 && !reducedRank) {
    const { covariates, formula } = wordingOf(given);
    throw new InputError(`${covariates} has no columns. Keep at least the intercept, with ${formula} "~ 1".`);
  }
  const reserved = definition.columns.find((name) => /^XRRR_\d+$/.test(name));
  if (reducedRank && reserved !== undefined) {
    throw new InputError(
      `X has a column ${quote(reserved)}, but such names are kept for the reduced-rank columns. Rename it.`,
    );
  }
  const constant = findConstantColumns(matrices, definition.terms);
  const isSelected = selections.some(({ spec }) => spec.columns.some((column) => constant.includes(column)));
  return {
    slopes,
    constantColumns: isSelected ? [] : constant,
    spec: {
      designs: matrices.map((matrix) => scaled(matrix, scaling)),
      transform: scalingTransform(scaling ?? noScaling(definition.columns.length), intercept),
      intercept,
      ...(selections.length > 0 && { selection: selections.map(({ spec }) => spec) }),
      ...(reducedRank && { reducedRank: reducedRank.spec }),
    },
    offset: totalOffset(
      [offset, Loff && offsetMatrix(survey.siteTables.align(Loff), survey.species, findings)],
      survey.species.names.length,
    ),
    definition: {
      covariates: { ...definition, ...(scaling && { scaling }) },
      ...(reducedRank && { reducedRank: reducedRank.definition }),
      ...(Loff && { hasOffsetTable: true }),
      ...(selections.length > 0 && { selectionGroups: selections.map(({ groupNames }) => groupNames) }),
    },
  };
}
