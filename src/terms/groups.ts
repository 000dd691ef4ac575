// The effects of groups of sites that are not levels: a jsdm's site intercepts, and classic HMSC's random effect.
import { rowsIfAny } from '../matrix/rows';
import { counted } from '../output/text';
import type { CommunityEffectSpec, SiteInterceptSpec, Spec } from '../spec/spec';
import type { RandomTerm } from './term';

/** Without a name of its own, it takes that of the groups' column. */
export type GroupTerm = RandomTerm & { readonly name?: string };

export function siteInterceptTerm(own: SiteInterceptSpec, { species: { length } }: Spec): GroupTerm {
  return {
    name: 'site intercept',
    unitOfSite: own.groupOfSite,
    features: [`site intercepts in ${counted(own.groups, 'group')}`],
    size: { siteDraw: own.groups },
    blocks: (draws) => draws.asStored(['a_bar', [], 'main'], ['sigma_a', [], 'main'], ['a', ['group']]),
    // One factor, on which every species loads with sigma_a.
    *forPrediction(draws) {
      const loadings = new Float32Array(draws.draws * length);
      (yield* draws.quantity('sigma_a'))?.forEach((scale, at) =>
        loadings.fill(scale, at * length, (at + 1) * length),
      );
      return {
        units: own.groups,
        factors: 1,
        loadings,
        scores: yield* draws.quantity('a'),
        scorePrior: own.effects,
      };
    },
    *subset({ units, unitOfSite }) {
      yield;
      return { siteIntercept: { ...own, groups: units.length, groupOfSite: unitOfSite } };
    },
  };
}

export function communityTerm(own: CommunityEffectSpec, { species, start }: Spec): GroupTerm {
  return {
    unitOfSite: own.groupOfSite,
    features: [`a random effect with ${counted(own.groups, 'level')}`],
    size: { siteDraw: own.groups * species.length },
    blocks: (draws) =>
      draws.asStored(
        ['RandomVar', [], 'main'],
        ['RandomCommSp', [], 'main'],
        ['paramRandom', ['group', 'species']],
      ),
    *forPrediction(draws) {
      return {
        units: own.groups,
        factors: species.length,
        scores: yield* draws.quantity('paramRandom'),
        communityVariance: yield* draws.quantity('RandomVar'),
        communityShare: yield* draws.quantity('RandomCommSp'),
      };
    },
    *subset({ units, unitOfSite }) {
      return {
        communityEffect: { ...own, groups: units.length, groupOfSite: unitOfSite },
        start: start && { ...start, communityEffects: yield* rowsIfAny(start.communityEffects, units) },
      };
    },
  };
}
