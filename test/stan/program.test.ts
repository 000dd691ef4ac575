import assert from 'node:assert/strict';
import { stanc } from 'stanc3';
import { jsdm } from '../../src/api/front-ends';
import { jsdmPrior } from '../../src/model/jsdm/prior';
import { jsdmSimData } from '../../src/simulate/jsdm';
import { stanData } from '../../src/stan/data';
import { jsdmStanCode, stanProgram } from '../../src/stan/program';
import { definitionOf } from '../helpers/contents';
import { combinations, simulationOf, STRUCTURES } from '../model/jsdm/structures';
import { refuses } from '../model/survey';

const BASE = { method: 'gllvm', family: 'zi_neg_binomial', betaParam: 'unstruct' };

/** With `info`, the compiler parses and checks types, and gives the declarations in place of C++. */
function compile(code, flags = ['info']) {
  const { errors, warnings, result } = stanc('model', code, flags);
  assert.deepEqual([errors, warnings ?? []], [undefined, []], `${errors ?? warnings}\n${code}`);
  return result;
}

const declarations = (code) => JSON.parse(compile(code));
const depthOf = (value) => (Array.isArray(value) ? 1 + depthOf(value[0]) : 0);

describe('jsdmStanCode', () => {
  it('gives a program that stanc3 accepts for every combination of options', () => {
    const everything = combinations({
      method: ['gllvm', 'mglmm'],
      family: [...new Set(STRUCTURES.map(({ family }) => family))],
      siteIntercept: ['none', 'grouped', 'ungrouped'],
      betaParam: ['unstruct', 'cor'],
      ziParam: ['constant', 'covariate'],
      shpParam: ['constant', 'covariate'],
      logLik: [true, false],
    });
    const programs = new Map(everything.map((options) => [jsdmStanCode(options), options]));
    const structures = new Map(STRUCTURES.map((structure) => [jsdmStanCode(structure), structure]));
    assert.equal(programs.size, 2 * STRUCTURES.length);
    for (const [code, { logLik }] of programs) {
      const declared = declarations(code);
      assert.equal('log_lik' in declared['generated quantities'], logLik);
      if (!logLik) continue;
      // The data file holds what the program declares, and nothing else.
      const data = stanData(definitionOf(jsdm({ datList: jsdmSimData(simulationOf(structures.get(code))) })));
      const depths = Object.entries(data).map(([name, value]) => [name, depthOf(value)]);
      const expected = Object.entries(declared.inputs).map(([name, { dimensions }]) => [name, dimensions]);
      assert.deepEqual(Object.fromEntries(depths), Object.fromEntries(expected));
    }
  });

  it('declares trials by species as their data have them', () => {
    const options = {
      method: 'mglmm',
      family: 'binomial',
      Y: { a: [1, 2], b: [0, 3] },
      Ntrials: { a: 2, b: 5 },
    };
    const definition = definitionOf(jsdm(options));
    const code = stanProgram({ ...definition.jsdm, hasTrialsBySpecies: true }, jsdmPrior());
    assert.equal(declarations(code).inputs.Ntrials.dimensions, depthOf(stanData(definition).Ntrials));
    assert.match(code, /trials\[m\] = Ntrials\[site\[m\], species\[m\]\]/);
  });

  it('has correlated effects and log_lik by default, and translates to C++', () => {
    for (const [options, quantities] of [
      [{ family: 'gaussian', method: 'gllvm' }, ['cor_preds', 'Omega', 'Lambda', 'LV', 'log_lik']],
      [{ family: 'poisson', method: 'mglmm' }, ['cor_preds', 'cor_species', 'Omega', 'log_lik']],
    ]) {
      const code = jsdmStanCode(options);
      assert.deepEqual(Object.keys(declarations(code)['generated quantities']), quantities);
      assert.match(compile(code, []), /log_prob/);
    }
  });

  it("bounds each parameter by its own range and its prior's support", () => {
    const prior = {
      betas: 'uniform(-3, 1e10)',
      L: 'gamma(2, 1)',
      LV: 'beta(2, 2)',
      sigma_L: 'uniform(-1, 2)',
      kappa: 'pareto(0.5, 2)',
      zi: 'normal(0, 0.1)',
    };
    const code = jsdmStanCode({ ...BASE, prior: jsdmPrior(prior) });
    for (const line of [
      'matrix<lower=-3, upper=1e+10>[K, S] betas;',
      'to_vector(betas) ~ uniform(-3, 1e+10);',
      'vector<lower=0>[D * S - choose(D, 2)] L;',
      'matrix<lower=0, upper=1>[N, D] LV_raw;',
      'real<lower=0, upper=2> sigma_L;',
      'vector<lower=0.5>[S] kappa;',
      'vector<lower=0, upper=1>[S] zi;',
    ]) {
      assert.ok(code.includes(line), line);
    }
    compile(code);
  });

  it('puts an LKJ prior of either notation on the Cholesky factor', () => {
    const code = jsdmStanCode({
      method: 'mglmm',
      family: 'poisson',
      prior: { cor_preds: 'lkj_corr(2)', cor_species: 'lkj_corr(3)' },
    });
    assert.match(
      code,
      /cor_preds_chol ~ lkj_corr_cholesky\(2\);[^]*cor_species_chol ~ lkj_corr_cholesky\(3\);/,
    );
  });

  it('passes any other well-formed call through', () => {
    const code = jsdmStanCode({ ...BASE, prior: { betas: 'skew_normal(0,1,+.5)', L: 'std_normal()' } });
    assert.match(code, /to_vector\(betas\) ~ skew_normal\(0, 1, 0.5\);/);
    compile(code);
    assert.match(jsdmStanCode({ ...BASE, prior: { L: 'my_own(007)' } }), /L ~ my_own\(7\);/);
    refuses(() => jsdmStanCode({ ...BASE, prior: { L: 'normal(0,-1)' } }), /prior.L .* sd must be above 0/);
  });

  it('lets no prior add a statement', () => {
    for (const betas of [
      'normal(0,1); target += 1',
      'normal(0,1); L ~ normal(0,1)',
      'normal(0,1) // x',
      'normal(0,/*1)',
      'normal(0,sigma_L)',
      'normal(0,1) T[0,]',
      'normal(0,1)\n#include "x"',
      '} normal(0,1)',
    ]) {
      refuses(() => jsdmStanCode({ ...BASE, prior: { betas } }), /^prior.betas /);
    }
  });
});
