// The terms of the linear predictor, in Stan.
import type { BetaParam, JsdmMethod, SiteIntercept } from '../model/definition/jsdm';
import type { JsdmPrior } from '../model/jsdm/prior';
import { braced, correlation, joinParts, parameter, type Part } from './part';

export function coefficients(betaParam: BetaParam, prior: JsdmPrior): Part {
  const design = {
    data: ['int<lower=0> K; // covariates, counting any intercept', 'matrix[N, K] X;'],
    predictor: ['X * betas'],
  };
  if (betaParam === 'unstruct') {
    return joinParts(design, parameter(prior, 'betas', ['K', 'S'], 'effects of the covariates'));
  }
  return joinParts(
    design,
    parameter(prior, 'sigmas_preds', ['K'], "sd of each covariate's effects"),
    correlation(prior, 'cor_preds', 'cor_preds', 'K'),
    parameter(prior, 'z_preds', ['K', 'S'], 'standardised effects'),
    {
      transformedParameters: [
        'matrix[K, S] betas = diag_pre_multiply(sigmas_preds, cor_preds_chol) * z_preds;',
      ],
    },
  );
}

export const offset: Part = {
  data: ['matrix[N, S] Loff; // added to the linear predictor'],
  predictor: ['Loff'],
};

export function siteIntercepts(kind: SiteIntercept, prior: JsdmPrior): Part {
  if (kind === 'none') return {};
  const grouped = kind === 'grouped';
  return joinParts(
    {
      data: grouped
        ? ['int<lower=1> G; // groups of sites', 'array[N] int<lower=1, upper=G> site_groups;']
        : [],
      predictor: [`rep_matrix(a_bar + sigma_a * ${grouped ? 'a[site_groups]' : 'a'}, S)`],
    },
    parameter(prior, 'a', [grouped ? 'G' : 'N'], 'standardised site intercepts'),
    parameter(prior, 'a_bar', [], 'their mean'),
    parameter(prior, 'sigma_a', [], 'their sd'),
  );
}

function latentVariables(prior: JsdmPrior): Part {
  return joinParts(
    parameter(prior, 'L', ['D * S - choose(D, 2)'], 'the lower triangle of the loadings, by column'),
    parameter(prior, 'sigma_L', [], 'scale of the loadings'),
    parameter(prior, 'LV', ['N', 'D'], 'latent variables', 'LV_raw'),
    {
      data: ['int<lower=1, upper=S> D; // latent variables'],
      transformedParameters: [
        'matrix[S, D] Lambda_raw = rep_matrix(0, S, D);',
        ...braced('for (d in 1:D)', [
          'Lambda_raw[d:S, d] = segment(L, (d - 1) * S - choose(d - 1, 2) + 1, S - d + 1);',
        ]),
      ],
      predictor: ["LV_raw * (sigma_L * Lambda_raw)'"],
      generated: [
        'matrix[S, S] Omega = tcrossprod(sigma_L * Lambda_raw);',
        '// A latent variable and its loadings can change sign together. These have a positive diagonal.',
        'matrix[S, D] Lambda = Lambda_raw;',
        'matrix[N, D] LV = LV_raw;',
        ...braced(
          'for (d in 1:D)',
          braced('if (Lambda_raw[d, d] < 0)', [
            'Lambda[:, d] = -Lambda_raw[:, d];',
            'LV[:, d] = -LV_raw[:, d];',
          ]),
        ),
      ],
    },
  );
}

function fullCovariance(prior: JsdmPrior): Part {
  const root = 'diag_pre_multiply(sigmas_species, cor_species_chol)';
  return joinParts(
    parameter(prior, 'sigmas_species', ['S'], "each species' residual sd"),
    correlation(prior, 'cor_species_chol', 'cor_species', 'S'),
    parameter(prior, 'z_species', ['S', 'N'], 'standardised residuals'),
    {
      predictor: [`(${root} * z_species)'`],
      generated: ['matrix[S, S] Omega = quad_form_diag(cor_species, sigmas_species);'],
    },
  );
}

export function associations(method: JsdmMethod, prior: JsdmPrior): Part {
  return method === 'gllvm' ? latentVariables(prior) : fullCovariance(prior);
}
