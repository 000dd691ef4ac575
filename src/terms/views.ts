// A named parameter as a view of stored draws, and the two kinds of view from which every one is made.
import { sizeOf, type StoredQuantity } from '../spec/sampling';
import type { Pausable } from '../work/turns';

/** Draws per chain, each of `size` values. In a sum of products, `step` leads from one term to the next. */
export interface Operand {
  readonly chains: readonly Float32Array[];
  readonly size: number;
  readonly step: number;
}

/** A cell is a value of `left`; or, with `right`, a sum of `terms` products. */
export interface Source {
  readonly left: Operand;
  readonly right?: Operand;
  readonly terms: number;
}

export interface Axis {
  readonly name: string;
  readonly labels: readonly string[];
  /** How far a move along this axis goes in each operand. */
  readonly step: number;
  readonly rightStep?: number;
  /** Where each label stands in the stored axis, if only some of it is shown. */
  readonly positions?: readonly number[];
}

/** A parameter, or its part for one random level. */
export interface Block {
  readonly name: string;
  readonly level?: string;
  readonly axes: readonly Axis[];
  readonly growsWithSites?: boolean;
  /** A summary shows `main` ones unasked; convergence rests on those and the `monitored` ones. */
  readonly role?: 'main' | 'monitored';
  /** Whether its two axes can be swapped. */
  readonly symmetric?: boolean;
  source(): Pausable<Source>;
}

export type Labels = Pick<Axis, 'name' | 'labels' | 'positions'>;
export type View = Pick<Block, 'axes' | 'growsWithSites' | 'symmetric' | 'source'>;

export function operandOf({ chains, shape }: StoredQuantity, step = 0): Operand {
  return { chains, size: sizeOf(shape), step };
}

export function numbered(name: string, count: number): Labels {
  return { name, labels: Array.from({ length: count }, (_, index) => String(index + 1)) };
}

function* itself(quantity: StoredQuantity): Pausable<StoredQuantity> {
  yield;
  return quantity;
}

/**
 * Shows a quantity with one entry of `labels` per stored axis, in the given order of those axes.
 * `derived` stands in for the stored values, with the same shape.
 */
export function view(
  quantity: StoredQuantity,
  labels: readonly Labels[],
  order: readonly number[] = labels.map((_, axis) => axis),
  derived: () => Pausable<StoredQuantity> = () => itself(quantity),
): View {
  return {
    axes: order.map((axis) => ({ ...labels[axis], step: sizeOf(quantity.shape.slice(axis + 1)) })),
    growsWithSites: quantity.growsWithSites,
    *source(): Pausable<Source> {
      return { left: operandOf(yield* derived()), terms: 1 };
    },
  };
}

/** ΛᵀΛ, for loadings [factor, 1, species]. */
export function crossProduct(species: Labels, loadings: () => Pausable<StoredQuantity>): View {
  return {
    axes: [
      { ...species, step: 1 },
      { ...species, step: 0, rightStep: 1 },
    ],
    symmetric: true,
    *source(): Pausable<Source> {
      const quantity = yield* loadings();
      const operand = operandOf(quantity, species.labels.length);
      return { left: operand, right: operand, terms: quantity.shape[0] };
    },
  };
}
