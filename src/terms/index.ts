// The terms of a model, in the order of the core's lists.
import type { Spec } from '../spec/spec';
import { fixedTerm } from './fixed';
import { communityTerm, type GroupTerm, siteInterceptTerm } from './groups';
import { levelTerm } from './level';
import type { RandomTerm } from './term';

export { fixedTerm, levelTerm };

export function groupTerm(spec: Spec): GroupTerm | undefined {
  if (spec.siteIntercept) return siteInterceptTerm(spec.siteIntercept, spec);
  return spec.communityEffect && communityTerm(spec.communityEffect, spec);
}

export function randomTerms(spec: Spec): RandomTerm[] {
  return spec.levels.map((_, r) => levelTerm(spec, r)).concat(groupTerm(spec) ?? []);
}
