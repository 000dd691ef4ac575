// The two kinds of view from which every named parameter is made.
import type { Axis, Block, Source } from './cells';
import { operandOf } from './loadings';
import { sizeOf, type StoredQuantity } from './record';
import type { Steps } from './steps';

export type Labels = Pick<Axis, 'name' | 'labels' | 'positions'>;
export type View = Pick<Block, 'axes' | 'growsWithSites' | 'symmetric' | 'source'>;

export function numbered(name: string, count: number): Labels {
  return { name, labels: Array.from({ length: count }, (_, index) => String(index + 1)) };
}

function* itself(quantity: StoredQuantity): Steps<StoredQuantity> {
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
  derived: () => Steps<StoredQuantity> = () => itself(quantity),
): View {
  return {
    axes: order.map((axis) => ({ ...labels[axis], step: sizeOf(quantity.shape.slice(axis + 1)) })),
    growsWithSites: quantity.growsWithSites,
    *source(): Steps<Source> {
      return { left: operandOf(yield* derived()), terms: 1 };
    },
  };
}

/** ΛᵀΛ, for loadings [factor, 1, species]. */
export function crossProduct(species: Labels, loadings: () => Steps<StoredQuantity>): View {
  return {
    axes: [
      { ...species, step: 1 },
      { ...species, step: 0, rightStep: 1 },
    ],
    symmetric: true,
    *source(): Steps<Source> {
      const quantity = yield* loadings();
      const operand = operandOf(quantity, species.labels.length);
      return { left: operand, right: operand, terms: quantity.shape[0] };
    },
  };
}
