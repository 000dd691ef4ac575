// The data of the classic interface: numeric, named and scaled.
import { columnsOf, type Matrix, moments, type Scaling } from '../../matrix';
import { transposed } from '../../matrix/algebra';
import { flag, madeBy, options, text } from '../../options/rules';
import { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import type { Table, TableInput } from '../../table';
import { compareAsR, quote } from '../../text';
import type { DesignDefinition } from '../definition';
import { type Axis, numberedNames, readSurvey } from '../inputs/align';
import { matrixDesign } from '../inputs/design';
import { table } from '../inputs/rules';
import { noScaling, scaled } from '../inputs/scaling';
import { speciesRule } from '../inputs/species-columns';
import { labelsRule } from '../jsdm/options';
import { listedGrouping } from '../jsdm/sites';
import { namedTable, type Side, withColumns } from './named';

export interface HmscDataOptions {
  /** Sites × species. It may have gaps. */
  readonly Y: TableInput;
  /** The columns of Y that are species, as in `hmsc()`. */
  readonly species?: string | readonly string[];
  /** Sites × descriptors. */
  readonly X: TableInput;
  /** Traits × species: a row for each trait. */
  readonly Tr?: TableInput;
  /** Each site's level of the random effect. */
  readonly Random?: ArrayLike<string | number>;
  /** Goes in front of the species' names, unless all have it. Species without names are `y1`, `y2` … by default. */
  readonly Ypattern?: string;
  /** Whether to centre each descriptor and divide it by its sd. This and the next three default to true. */
  readonly scaleX?: boolean;
  /** Likewise for each trait, over the species. */
  readonly scaleTr?: boolean;
  /** Whether X gains a leading column of ones, unless it has one. */
  readonly interceptX?: boolean;
  /** Whether Tr gains a leading row of ones, unless it has one. */
  readonly interceptTr?: boolean;
}

interface Formatted {
  readonly matrix: Matrix;
  readonly definition: DesignDefinition;
  readonly scaling?: Scaling;
}

/** What a model needs beyond the tables. */
export interface DataParts {
  readonly sites: readonly string[];
  readonly covariates: Formatted;
  /** Species × traits. */
  readonly traits?: Formatted;
  readonly groups?: { readonly labels: readonly string[]; readonly groupOfSite: Int32Array };
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** What `asHmscData()` gives. */
export class HmscData {
  /** Sites × species. */
  readonly Y: Table;
  /** Sites × descriptors, scaled and with any intercept. */
  readonly X: Table;
  /** Traits × species, likewise. */
  readonly Tr?: Table;
  readonly Random?: readonly string[];
  readonly Ypattern?: string;
  readonly #parts: DataParts;

  /** @internal */
  constructor(Y: Table, Ypattern: string | undefined, parts: DataParts) {
    const { covariates, traits, groups } = parts;
    this.Y = Y;
    this.X = namedTable(covariates.matrix, Y.rowNames, covariates.definition.columns, 'X');
    this.Tr = traits && namedTable(transposed(traits.matrix), traits.definition.columns, Y.columnNames, 'Tr');
    this.Random = groups && Object.freeze(Array.from(groups.groupOfSite, (group) => groups.labels[group]));
    this.Ypattern = Ypattern;
    this.#parts = parts;
    Object.freeze(this);
  }

  /** @internal */
  get parts(): DataParts {
    return this.#parts;
  }
}

export const dataRule = madeBy('asHmscData', HmscData);

/** The names that parameters must have. Traits and levels are absent without Tr and Random. */
export function sidesOf(data: HmscData) {
  const { Y, X } = data;
  const { traits, groups } = data.parts;
  const remedy =
    'Name the species alike in both, or set Ypattern in asHmscData() to what their names start with.';
  return {
    species: { what: 'species', names: Y.columnNames, source: 'Y', remedy },
    descriptors: { what: 'descriptor', names: X.columnNames, source: 'X' },
    traits: traits && { what: 'trait', names: traits.definition.columns, source: 'Tr' },
    levels: groups && { what: 'level', names: groups.labels, source: 'Random' },
  } as const satisfies Record<string, Side | undefined>;
}

function standardisation(matrix: Matrix, names: readonly string[], argument: 'X' | 'Tr'): Scaling {
  const scaling = noScaling(matrix.columns);
  columnsOf(matrix).forEach((values, k) => {
    const { mean, sd } = moments(values);
    if (sd > 0) [scaling.centres[k], scaling.scales[k]] = [mean, sd];
    else if (mean !== 1) {
      throw new InputError(
        `${argument}: ${quote(names[k])} is constant, so it cannot be scaled. Leave it out, or set scale${argument} to false.`,
      );
    }
  });
  return scaling;
}

function formatted(variables: Table, argument: 'X' | 'Tr', scale: boolean, addIntercept: boolean): Formatted {
  const { matrices, definition } = matrixDesign([variables], {
    prefix: argument === 'X' ? 'x' : 't',
    addIntercept,
  });
  if (definition.columns.length === 0)
    throw new InputError(`${argument} is empty. Give it a variable, or an intercept.`);
  const scaling = scale ? standardisation(matrices[0], definition.columns, argument) : undefined;
  return { matrix: scaled(matrices[0], scaling), definition, scaling };
}

function refuseText(given: Table | undefined, argument: string): void {
  const column = given?.columnNames.find((name) => given.kind(name) === 'text');
  if (column === undefined) return;
  throw new InputError(
    `${argument}: column ${quote(column)} holds text, but only numeric variables pass. Code it as columns of 0 and 1.`,
  );
}

function patterned(names: readonly string[], pattern = ''): readonly string[] {
  return names.every((name) => name.startsWith(pattern)) ? names : names.map((name) => pattern + name);
}

/** Tr with a row per species. It may name them with or without the pattern. */
function traitsBySpecies(Tr: Table, species: Axis, names: readonly string[]): Table {
  const usesPattern = names.every((name) => Tr.has(name));
  const side: Side = {
    what: 'species',
    source: 'Y',
    names: usesPattern ? names : species.names,
    isNamed: usesPattern || species.isNamed,
  };
  return namedTable(transposed(withColumns(Tr, side, 'Tr')), undefined, Tr.rowNames, 'Tr');
}

/** Levels are sorted as R's `factor` sorts them, since `paramRandom` may follow their order. */
function randomGroups(
  labels: readonly (string | number)[],
  sites: Axis,
  findings: Findings,
): DataParts['groups'] {
  const { levels, codes } = listedGrouping(labels, 'Random', sites, findings);
  const isNumeric = labels.every((label) => typeof label === 'number');
  const sorted = levels.toSorted(isNumeric ? (a, b) => Number(a) - Number(b) : compareAsR);
  const rank = new Map(sorted.map((level, at) => [level, at]));
  return { labels: sorted, groupOfSite: codes.map((code) => rank.get(levels[code]) ?? 0) };
}

const optionsRule = options(
  {
    Y: table,
    species: speciesRule,
    X: table,
    Tr: table,
    Random: labelsRule,
    Ypattern: text(),
    scaleX: flag,
    scaleTr: flag,
    interceptX: flag,
    interceptTr: flag,
  },
  ['Y', 'X'],
);

/** Checks, names and scales the data of a classic model. */
export function asHmscData(options: HmscDataOptions): HmscData {
  const given = optionsRule.check(options, '');
  const {
    Tr,
    Random,
    Ypattern,
    scaleX = true,
    scaleTr = true,
    interceptX = true,
    interceptTr = true,
  } = given;
  const findings = new Findings();
  const { responses, species, siteTables } = readSurvey(given, [given.X], findings);
  const { sites } = siteTables;
  const X = siteTables.align(given.X);
  refuseText(X, 'X');
  refuseText(Tr, 'Tr');
  const names = species.isNamed
    ? patterned(species.names, Ypattern)
    : numberedNames(species.names.length, Ypattern ?? 'y');
  const Y = namedTable(responses.toMatrix(), sites.isNamed ? sites.names : undefined, names, 'Y');
  return new HmscData(Y, Ypattern ?? (species.isNamed ? undefined : 'y'), {
    sites: sites.names,
    covariates: formatted(X, 'X', scaleX, interceptX),
    traits: Tr && formatted(traitsBySpecies(Tr, species, names), 'Tr', scaleTr, interceptTr),
    groups: Random && randomGroups(Random, sites, findings),
    notes: findings.notes,
    warnings: findings.warnings,
  });
}
