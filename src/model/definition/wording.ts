// What messages call the parts of a model. community() builds its model with hmsc()'s code, under names of its own.
import { quote } from '../../text';
import type { ModelKind } from './index';

export interface Wording {
  readonly data: string;
  readonly formula: string;
  /** The columns that the formula builds. */
  readonly covariates: string;
  readonly traitData: string;
  readonly traitFormula: string;
  readonly traits: string;
  readonly family: string;
  /** Completes "… has no effect, because". */
  readonly noPhylogeny: string;
  level(name: string): string;
  /** How to ask for one grouping within another. */
  nesting(outer: string, inner: string): string;
}

const HMSC: Wording = {
  data: 'XData',
  formula: 'XFormula',
  covariates: 'X',
  traitData: 'TrData',
  traitFormula: 'TrFormula',
  traits: 'Tr',
  family: 'distr',
  noPhylogeny: 'neither phyloTree nor C is given',
  level: (name) => `ranLevels.${name}`,
  nesting: (outer, inner) => `name the level ${quote(`${outer}:${inner}`)}`,
};

const COMMUNITY: Wording = {
  data: 'data',
  formula: 'formula',
  covariates: 'formula',
  traitData: 'traits',
  traitFormula: 'traitFormula',
  traits: 'traitFormula',
  family: 'family',
  noPhylogeny: 'tree is not given',
  level: (name) => `The level ${name}`,
  nesting: (outer, inner) => `write (1 | ${outer}/${inner})`,
};

export function wordingOf({ kind }: { readonly kind?: ModelKind }): Wording {
  return kind === 'community' ? COMMUNITY : HMSC;
}
