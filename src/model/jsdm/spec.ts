// The parts of the spec that a jsdm's structure and priors decide.
import type {
  FamilyName,
  FamilyParameterSpec,
  LevelSpec,
  NicheSpec,
  SiteInterceptSpec,
  SpeciesSpec,
} from '../../spec/spec';
import type { BetaParam, FamilyParam, JsdmFamily, JsdmMethod, JsdmStructure } from '../definition/jsdm';
import { concentrationOf, distributionOf, type JsdmPrior, type ScalarName } from './prior';
import type { SiteGroups } from './sites';
import { FAMILIES } from './structure';

export function coreFamily(family: JsdmFamily): FamilyName {
  return family === 'bernoulli' ? 'binomial' : family;
}

export function speciesSpec({ family, shpParam, ziParam }: JsdmStructure, prior: JsdmPrior): SpeciesSpec {
  const { dispersion, zeroInflated } = FAMILIES[family];
  const parameter = (form: FamilyParam, constant: ScalarName, effects: ScalarName): FamilyParameterSpec =>
    form === 'covariate'
      ? { kind: 'covariate', prior: distributionOf(prior, effects) }
      : { kind: 'estimated', prior: distributionOf(prior, constant) };
  return {
    family: coreFamily(family),
    ...(family === 'binomial' && { usesTrials: true }),
    ...(dispersion && { dispersion: parameter(shpParam, dispersion, 'shp_betas') }),
    ...(zeroInflated && { zeroInflation: parameter(ziParam, 'zi', 'zi_betas') }),
  };
}

export function nicheSpec(betaParam: BetaParam, prior: JsdmPrior): NicheSpec {
  if (betaParam === 'unstruct') return { kind: 'independent', prior: distributionOf(prior, 'betas') };
  return {
    kind: 'correlated',
    z: distributionOf(prior, 'z_preds'),
    scales: distributionOf(prior, 'sigmas_preds'),
    concentration: concentrationOf(prior, 'cor_preds'),
  };
}

export function levelSpec(method: JsdmMethod, sites: number, factors: number, prior: JsdmPrior): LevelSpec {
  const isLatent = method === 'gllvm';
  const scores = distributionOf(prior, isLatent ? 'LV' : 'z_species');
  const isStandard = scores.name === 'normal' && scores.parameters[0] === 0 && scores.parameters[1] === 1;
  return {
    units: sites,
    unitOfSite: Int32Array.from({ length: sites }, (_, i) => i),
    loadings: isLatent
      ? {
          kind: 'triangular',
          factors,
          entries: distributionOf(prior, 'L'),
          scale: distributionOf(prior, 'sigma_L'),
        }
      : {
          kind: 'cholesky',
          scales: distributionOf(prior, 'sigmas_species'),
          concentration: concentrationOf(prior, 'cor_species_chol'),
        },
    ...(!isStandard && { scores }),
  };
}

export function siteInterceptSpec(
  { definition, groupOfSite }: SiteGroups,
  prior: JsdmPrior,
): SiteInterceptSpec {
  return {
    groups: definition.labels.length,
    groupOfSite,
    effects: distributionOf(prior, 'a'),
    mean: distributionOf(prior, 'a_bar'),
    scale: distributionOf(prior, 'sigma_a'),
  };
}
