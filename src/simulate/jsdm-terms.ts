// Draws the terms of a jsdm from their priors.
import { type JsdmParameter, JSDM_FAMILIES, type JsdmFamily, type Regression } from '../families';
import type { SimulatedFamilyParameters } from '../families/options';
import { cellOf, type Matrix, matrixOf } from '../matrix';
import { mapCells, outerSquare, product, rowsOf, transposed } from '../matrix/algebra';
import { ilogit } from '../model/classic/ilogit';
import type { BetaParam } from '../model/definition/jsdm';
import { trialsReader } from '../model/inputs/trials';
import {
  concentrationOf,
  distributionOf,
  type JsdmPrior,
  priorBounds,
  type ScalarName,
} from '../model/jsdm/prior';
import type { SiteData, SiteGroups } from '../model/jsdm/sites';
import { InputError } from '../support/errors';
import type { FamilyCells, Variates } from './variates';

/** The true values behind simulated data. A matrix is an array of rows, and only the model's own are present. */
export interface JsdmParameters extends SimulatedFamilyParameters {
  /** Covariates, any intercept first, × species. */
  betas: number[][];
  sigmas_preds?: number[];
  cor_preds?: number[][];
  z_preds?: number[][];
  /** For each site, or each group in the order of its first site. */
  a?: number[];
  a_bar?: number;
  sigma_a?: number;
  /** Species × species: the covariance of the residuals. */
  Omega: number[][];
  /** Species × D, with a positive diagonal. */
  Lambda?: number[][];
  /** Sites × D, with signs to match `Lambda`. */
  LV?: number[][];
  sigma_L?: number;
  sigmas_species?: number[];
  cor_species?: number[][];
  /** Species × sites. */
  z_species?: number[][];
}

/** Each method gives a term as sites × species, and records its parameters. */
export class TermSimulator {
  readonly parameters: JsdmParameters = { betas: [], Omega: [] };

  constructor(
    private readonly variates: Variates,
    private readonly prior: JsdmPrior,
    private readonly sites: number,
    private readonly species: number,
  ) {}

  #vector(name: ScalarName, count: number): Float64Array {
    const distribution = distributionOf(this.prior, name);
    try {
      return this.variates.vector(count, distribution, priorBounds(this.prior, name));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`prior.${name} is ${this.prior[name]}. ${error.message}`, { cause: error });
    }
  }

  #matrix(name: ScalarName, rows: number, columns: number): Matrix {
    return { rows, columns, values: this.#vector(name, rows * columns) };
  }

  /** diag(sigmas) · chol(cor) · z, whose columns are correlated alike. */
  #correlated(of: 'preds' | 'species', rows: number, columns: number): { root: Matrix; values: Matrix } {
    const scales = this.#vector(`sigmas_${of}`, rows);
    const factor = this.variates.correlationFactor(rows, concentrationOf(this.prior, `cor_${of}`));
    const standardised = this.#matrix(`z_${of}`, rows, columns);
    this.parameters[`sigmas_${of}`] = Array.from(scales);
    this.parameters[`cor_${of}`] = rowsOf(
      mapCells(outerSquare(factor), (value, i, j) => (i === j ? 1 : value)),
    );
    this.parameters[`z_${of}`] = rowsOf(standardised);
    const root = mapCells(factor, (value, row) => scales[row] * value);
    return { root, values: product(root, standardised) };
  }

  covariateEffects(design: Matrix, betaParam: BetaParam): Matrix {
    const betas =
      betaParam === 'cor'
        ? this.#correlated('preds', design.columns, this.species).values
        : this.#matrix('betas', design.columns, this.species);
    this.parameters.betas = rowsOf(betas);
    return product(design, betas);
  }

  fullCovariance(): Matrix {
    const { root, values } = this.#correlated('species', this.species, this.sites);
    this.parameters.Omega = rowsOf(outerSquare(root));
    return transposed(values);
  }

  latentVariables(factors: number): Matrix {
    const entries = this.#matrix('L', this.species, factors);
    const [scale] = this.#vector('sigma_L', 1);
    const signOf = (factor: number) => (cellOf(entries, factor, factor) < 0 ? -1 : 1);
    const loadings = mapCells(entries, (value, species, factor) =>
      species < factor ? 0 : signOf(factor) * value,
    );
    const scores = mapCells(
      this.#matrix('LV', factors, this.sites),
      (value, factor) => signOf(factor) * value,
    );
    const root = mapCells(loadings, (value) => scale * value);
    this.parameters.Omega = rowsOf(outerSquare(root));
    this.parameters.Lambda = rowsOf(loadings);
    this.parameters.LV = rowsOf(transposed(scores));
    this.parameters.sigma_L = scale;
    return transposed(product(root, scores));
  }

  siteIntercepts({ definition, groupOfSite }: SiteGroups): Matrix {
    const effects = this.#vector('a', definition.labels.length);
    const [[mean], [scale]] = [this.#vector('a_bar', 1), this.#vector('sigma_a', 1)];
    this.parameters.a = Array.from(effects);
    this.parameters.a_bar = mean;
    this.parameters.sigma_a = scale;
    return matrixOf(this.sites, this.species, (site) => mean + scale * effects[groupOfSite[site]]);
  }

  #constant(name: JsdmParameter['name']): Float64Array {
    const values = this.#vector(name, this.species);
    this.parameters[name] = Array.from(values);
    return matrixOf(this.sites, this.species, (_, species) => values[species]).values;
  }

  #regression(name: Regression['effects'], design: Matrix): Float64Array {
    const effects = this.#matrix(name, design.columns, this.species);
    this.parameters[name] = rowsOf(effects);
    return product(design, effects).values;
  }

  familyCells(family: JsdmFamily, { regressions, trials }: SiteData): FamilyCells {
    const cells: FamilyCells = {
      trials: trials && matrixOf(this.sites, this.species, trialsReader(trials, this.sites)).values,
    };
    for (const { name, key, range, regression } of JSDM_FAMILIES[family].parameters) {
      const design = regressions[regression.key]?.matrices[0];
      const linear = design && this.#regression(regression.effects, design);
      cells[key] = !linear
        ? this.#constant(name)
        : range === 'positive'
          ? linear.map(Math.exp)
          : ilogit(linear);
    }
    return cells;
  }
}
