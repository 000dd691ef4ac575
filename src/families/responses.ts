// The kinds of response. Checks, measures of fit and pictures ask this table, and so need not know the families.
import { counted } from '../output/text';

export interface ResponseType {
  /** Whether the likelihood of a cell is a probability, a density, or the one at a bound and the other between. */
  readonly likelihood: 'probability' | 'density' | 'mixed';
  /** Whether a 0 has a probability of its own, and so stands for an absence. */
  readonly hasZeros: boolean;
  readonly hasLogLink?: boolean;
  /** Whether its unit is arbitrary, as that of biomass is. */
  readonly isAmount?: boolean;
  /** Whether it may be given in per cent. */
  readonly isCover?: boolean;
  /** What an axis calls its expected value. */
  readonly axis: string;
  /** Why a finite value is impossible. It completes "the family …". */
  readonly faultIn: (value: number, trials: number) => string | undefined;
}

const NEGATIVE = 'takes nothing below 0. If the value stands for a gap, leave the cell empty';
const ABOVE_ONE =
  'takes proportions, up to 1. If the values are in per cent, set the option "percent" to true';

function faultInCount(value: number): string | undefined {
  if (value < 0) return 'takes no negative count. If the value stands for a gap, leave the cell empty';
  if (Number.isInteger(value)) return undefined;
  return 'takes only whole numbers. Give the raw counts, or choose a family for measurements';
}

function faultInCover(value: number): string | undefined {
  return value < 0 ? NEGATIVE : value > 1 ? ABOVE_ONE : undefined;
}

const TYPES = {
  continuous: { likelihood: 'density', hasZeros: false, axis: 'Expected value', faultIn: () => undefined },
  binary: {
    likelihood: 'probability',
    hasZeros: true,
    axis: 'Probability',
    faultIn: (value) =>
      value === 0 || value === 1
        ? undefined
        : 'takes only 0 and 1. Turn the values into presences, or choose a family for counts or measurements',
  },
  successes: {
    likelihood: 'probability',
    hasZeros: true,
    axis: 'Expected successes',
    faultIn: (value, trials) =>
      faultInCount(value) ??
      (value > trials ? `has only ${counted(trials, 'trial')} there. Correct it or Ntrials` : undefined),
  },
  count: {
    likelihood: 'probability',
    hasZeros: true,
    hasLogLink: true,
    axis: 'Expected count',
    faultIn: faultInCount,
  },
  /** Numbered from 0. The model's list of classes says which are possible. */
  class: { likelihood: 'probability', hasZeros: true, axis: 'Expected class', faultIn: () => undefined },
  positive: {
    likelihood: 'density',
    hasZeros: false,
    hasLogLink: true,
    isAmount: true,
    axis: 'Expected amount',
    faultIn: (value) => (value < 0 ? NEGATIVE : value === 0 ? 'takes only amounts above 0' : undefined),
  },
  amount: {
    likelihood: 'mixed',
    hasZeros: true,
    hasLogLink: true,
    isAmount: true,
    axis: 'Expected amount',
    faultIn: (value) => (value < 0 ? NEGATIVE : undefined),
  },
  proportion: {
    likelihood: 'density',
    hasZeros: false,
    isCover: true,
    axis: 'Expected proportion',
    faultIn: (value) =>
      faultInCover(value) ?? (value === 0 || value === 1 ? 'takes neither 0 nor the whole' : undefined),
  },
  cover: {
    likelihood: 'mixed',
    hasZeros: true,
    isCover: true,
    axis: 'Expected cover',
    faultIn: faultInCover,
  },
  partialCover: {
    likelihood: 'mixed',
    hasZeros: true,
    isCover: true,
    axis: 'Expected cover',
    faultIn: (value) => faultInCover(value) ?? (value === 1 ? 'takes no cover of the whole' : undefined),
  },
} as const satisfies Record<string, ResponseType>;

export type ResponseKind = keyof typeof TYPES;
export const RESPONSES: Readonly<Record<ResponseKind, ResponseType>> = TYPES;
