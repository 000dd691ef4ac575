// The parts of the spec that a jsdm's structure and priors decide.
import { JSDM_FAMILIES } from '../../families';
import type {
  FamilyParameterSpec,
  LevelSpec,
  NicheSpec,
  SiteInterceptSpec,
  SpeciesSpec,
} from '../../spec/spec';
import type { BetaParam, JsdmMethod, JsdmStructure } from '../definition/jsdm';
import { concentrationOf, distributionOf, type JsdmPrior } from './prior';
import type { SiteGroups } from './sites';
import { regressionIn } from './structure';

export function speciesSpec(structure: JsdmStructure, prior: JsdmPrior): SpeciesSpec {
  const { core, usesTrials, parameters } = JSDM_FAMILIES[structure.family];
  const settings = parameters.map((each): [string, FamilyParameterSpec] => {
    const effects = regressionIn(structure, each)?.effects;
    return [
      each.key,
      { kind: effects ? 'covariate' : 'estimated', prior: distributionOf(prior, effects ?? each.name) },
    ];
  });
  return { family: core, ...(usesTrials && { usesTrials }), ...Object.fromEntries(settings) };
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
