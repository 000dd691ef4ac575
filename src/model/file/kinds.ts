// The kinds of model that are built from one object of options.
import type { Rule } from '../../options/rules';
import { defineCommunity } from '../community';
import { communityRule } from '../community/options';
import type { ModelDefinition } from '../definition';
import { defineHmsc } from '../hmsc';
import { hmscRule } from '../hmsc/options';
import { defineJsdm } from '../jsdm';
import { jsdmRule } from '../jsdm/options';

export type Kind = 'community' | 'hmsc' | 'jsdm';

export const KINDS: Record<Kind, { rule: Rule<unknown>; build: (options: unknown) => ModelDefinition }> = {
  community: { rule: communityRule, build: defineCommunity },
  hmsc: { rule: hmscRule, build: defineHmsc },
  jsdm: { rule: jsdmRule, build: defineJsdm },
};
