// The kinds of model that are built from one object of options.
import type { Model } from '../../api/model';
import type { Rule } from '../../options/rules';
import { community } from '../community';
import { communityRule } from '../community/options';
import type { CommunityOptions } from '../community/types';
import { hmsc } from '../hmsc';
import { hmscRule } from '../hmsc/options';
import type { HmscOptions } from '../hmsc/types';
import { buildJsdm } from '../jsdm';
import { jsdmRule } from '../jsdm/options';

export type Kind = 'community' | 'hmsc' | 'jsdm';

export const KINDS: Record<Kind, { rule: Rule<unknown>; build: (options: unknown) => Model }> = {
  community: { rule: communityRule, build: (options) => community(options as CommunityOptions) },
  hmsc: { rule: hmscRule, build: (options) => hmsc(options as HmscOptions) },
  jsdm: { rule: jsdmRule, build: buildJsdm },
};
