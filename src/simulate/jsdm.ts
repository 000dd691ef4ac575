// Data and true parameters, drawn from a jsdm's own priors.
import { byRegression, JSDM_FAMILIES, type Regression } from '../families';
import type { FamilyCovariateCounts, SimulatedFamilyTables } from '../families/options';
import { cellOf } from '../matrix';
import { mapCells, rowsOf } from '../matrix/algebra';
import type { JsdmStructure } from '../model/definition/jsdm';
import { type Axis, finiteMatrix, numberedNames } from '../model/inputs/align';
import { countRule, labelsRule, type SharedOptions, sharedRules } from '../model/jsdm/options';
import { completePrior, priorRule } from '../model/jsdm/prior';
import { readSiteData } from '../model/jsdm/sites';
import { factorCount, refuseIdleOptions, structureOf, withMethod } from '../model/jsdm/structure';
import { type Checked, number, options } from '../options/rules';
import { Findings } from '../output/findings';
import { counted } from '../output/text';
import { InputError } from '../support/errors';
import { type Table, toTable } from '../table';
import { LIMITS } from '../work/limits';
import { type JsdmParameters, TermSimulator } from './jsdm-terms';
import { checkSimulationSize, seedRule, Variates } from './variates';

export interface JsdmSimOptions extends SharedOptions, FamilyCovariateCounts {
  /** The number of sites. It may be left out if X is given. */
  readonly N?: number;
  /** The number of species. */
  readonly S: number;
  /** Without X, the number of standard normal covariates to draw. The default is 0. */
  readonly K?: number;
  /** The default is a random one, which the result records. */
  readonly seed?: number;
}

/** What `datList` takes. Each matrix is an array with a row for each site. */
export interface JsdmSimData extends JsdmStructure, SimulatedFamilyTables {
  readonly Y: number[][];
  /** Without the intercept that the model adds. It is absent if K is 0. */
  readonly X?: number[][];
  readonly N: number;
  readonly S: number;
  readonly K: number;
  readonly D?: number;
  readonly speciesIntercept: boolean;
  /** One for each site. Where they were given by species, sites × species. */
  readonly Ntrials?: number[] | number[][];
  readonly siteGroups?: (string | number)[];
  readonly pars: JsdmParameters;
  readonly seed: number;
}

const simulationRule = options(
  {
    ...sharedRules,
    siteGroups: labelsRule,
    N: countRule,
    S: countRule,
    K: number({ whole: true, min: 0 }),
    ...byRegression('count', () => countRule),
    prior: priorRule,
    seed: seedRule,
  },
  ['method', 'family', 'S'],
);

type Given = Checked<typeof simulationRule>;

/** The covariates that `prefix`X gives, or `prefix`K standard normal ones. */
function covariates(
  prefix: '' | Regression['prefix'],
  given: Given,
  sites: number,
  variates: Variates,
): Table | undefined {
  const [tableName, countName] = [`${prefix}X`, `${prefix}K`] as const;
  const { [tableName]: table, [countName]: count } = given;
  if (!table) {
    if (!count) return undefined;
    checkSimulationSize(sites, count, `N × ${countName}`);
    return toTable(rowsOf(variates.normals(sites, count)), tableName, { rowNames: false });
  }
  const columns = table.columnNames.length;
  if (table.rowCount === sites && (count ?? columns) === columns) return table;
  throw new InputError(
    `${tableName} has ${counted(table.rowCount, 'row')} and ${counted(columns, 'column')}, but N is ${sites} and ` +
      `${countName} is ${count ?? columns}. Make them agree.`,
  );
}

function familyCovariates(
  prefix: Regression['prefix'],
  own: Table | undefined,
  X: Table | undefined,
  structure: JsdmStructure,
) {
  if (structure[`${prefix}Param`] === 'constant') return undefined;
  if (own ?? X) return own ?? X;
  throw new InputError(
    `${prefix}Param is "covariate", but there is no covariate. Give K, ${prefix}K or ${prefix}X.`,
  );
}

/** `jsdmSimData()` for options of unknown type. */
export function simulateJsdm(options: unknown): JsdmSimData {
  const given = simulationRule.check(options, '');
  const structure = structureOf(given);
  refuseIdleOptions(given, structure);
  const { S, D, siteGroups, speciesIntercept = true } = given;
  const N = given.N ?? given.X?.rowCount;
  if (!N) throw new InputError('N is missing. Give the number of sites, or X.');
  checkSimulationSize(N, S, 'N × S');
  checkSimulationSize(S, S, 'S × S');
  const factors = factorCount(structure.method, D, S);

  const variates = new Variates(given.seed);
  const X = covariates('', given, N, variates);
  const tables = byRegression('table', ({ prefix }) =>
    familyCovariates(prefix, covariates(prefix, given, N, variates), X, structure),
  );
  const widest = Math.max(...[X, ...Object.values(tables)].map((table) => table?.columnNames.length ?? 0));
  checkSimulationSize(widest, Math.max(widest, S), 'K × the larger of K and S');
  if ((N + S + widest) * (S + widest) * (factors + widest) > LIMITS.simulationProducts) {
    throw new InputError(
      `${counted(N, 'site')} and ${counted(S, 'species', 'species')}, with ${counted(factors + widest, 'latent variable or covariate', 'latent variables and covariates')}, ` +
        'would take too long to simulate. Lower N, S, K or D, or choose a gllvm for many species.',
    );
  }
  const sites: Axis = { what: 'site', names: numberedNames(N), isNamed: false, source: 'N' };
  const species: Axis = { what: 'species', names: numberedNames(S, 'sp'), isNamed: false, source: 'S' };
  const data = readSiteData({ ...given, ...structure, X, ...tables }, sites, species, new Findings());

  const terms = new TermSimulator(variates, completePrior(given.prior), N, S);
  const fixed = terms.covariateEffects(data.covariates.matrices[0], structure.betaParam);
  const latent = structure.method === 'gllvm' ? terms.latentVariables(factors) : terms.fullCovariance();
  const intercepts = data.groups && terms.siteIntercepts(data.groups);
  const predictor = mapCells(
    fixed,
    (value, i, j) => value + cellOf(latent, i, j) + (intercepts ? cellOf(intercepts, i, j) : 0),
  );
  const cells = terms.familyCells(structure.family, data);
  const remedy = 'Choose narrower priors, smaller covariates or another seed.';
  const Y = variates.responses(JSDM_FAMILIES[structure.family].core, predictor, cells, remedy);

  return {
    Y: rowsOf(Y),
    ...(X && { X: rowsOf(finiteMatrix(X)) }),
    ...byRegression('table', ({ table }) => tables[table] && rowsOf(finiteMatrix(tables[table]))),
    N,
    S,
    K: X?.columnNames.length ?? 0,
    ...(D !== undefined && { D }),
    ...structure,
    speciesIntercept,
    ...(data.trials && {
      Ntrials:
        data.trials.length > N
          ? rowsOf({ rows: N, columns: S, values: data.trials })
          : Array.from(data.trials),
    }),
    ...(siteGroups && { siteGroups }),
    pars: terms.parameters,
    seed: variates.seed,
  };
}

/** Draws parameters from the priors, and then data from the model. `jsdm({ datList })` fits the result. */
export function jsdmSimData(options: JsdmSimOptions): JsdmSimData {
  return simulateJsdm(options);
}

/** `jsdmSimData()` with the method `gllvm`. */
export function gllvmSimData(options: Omit<JsdmSimOptions, 'method'>): JsdmSimData {
  return simulateJsdm(withMethod('gllvm', options));
}

/** `jsdmSimData()` with the method `mglmm`. */
export function mglmmSimData(options: Omit<JsdmSimOptions, 'method' | 'D'>): JsdmSimData {
  return simulateJsdm(withMethod('mglmm', options));
}
