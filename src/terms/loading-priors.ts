// The priors of a level's loadings: how many factors each has, and which draws it shows under which names.
import type { StoredQuantity } from '../spec/sampling';
import type { LevelSpec } from '../spec/spec';
import type { Pausable } from '../work/turns';
import { loadingLengths, unitLoadings, unscaledLoadings } from './derived';
import { type Block, crossProduct, type Labels, numbered, view } from './views';

/** A level's stored draws, and the labels of their axes. */
interface Level extends Readonly<Record<'factor' | 'covariate' | 'species' | 'unit', Labels>> {
  readonly name: string;
  readonly loadings: StoredQuantity;
  /** Makes blocks from the level's quantity of this name, if it has one. */
  ifStored(name: string, blocks: (quantity: StoredQuantity) => Block[]): Block[];
  /** Its loadings or scores, turned to the level's principal axes. */
  turned(quantity: StoredQuantity): Pausable<StoredQuantity>;
}

interface LoadingPrior {
  /** The most is null where it has no bound. */
  readonly factors: readonly [fewest: number, most: number | null];
  readonly hasPsiByLoading?: true;
  /** What makes the signs of its factors agree between draws, where they need it. */
  readonly signs?: 'diagonal' | 'loadings';
  blocks(level: Level): Block[];
}

function shrinkageBlocks(level: Level, hasCovariates: boolean): Block[] {
  const { loadings, factor, covariate, species, unit } = level;
  const order = hasCovariates ? [0, 2, 1] : [0, 2];
  return [
    ...level.ifStored('alpha', (alpha) => [
      // Several factors can trade places, and their ranges with them.
      { name: 'alpha', role: factor.labels.length === 1 ? 'main' : undefined, ...view(alpha, [factor]) },
    ]),
    { name: 'Lambda', ...view(loadings, [factor, covariate, species], order) },
    ...level.ifStored('Eta', (scores) => [{ name: 'Eta', ...view(scores, [factor, unit], [1, 0]) }]),
    ...level.ifStored('EtaKnots', (knots) => [
      { name: 'EtaKnots', ...view(knots, [factor, numbered('knot', knots.shape[1])], [1, 0]) },
    ]),
    ...level.ifStored('Psi', (psi) => [{ name: 'Psi', ...view(psi, [factor, covariate, species], order) }]),
    ...level.ifStored('Delta', (delta) => [
      { name: 'Delta', ...view(delta, [factor, covariate], hasCovariates ? [0, 1] : [0]) },
    ]),
  ];
}

function exchangeableBlocks(level: Level): Block[] {
  const { loadings, factor, covariate, species, unit } = level;
  const turned = (quantity: StoredQuantity, labels: Labels[], order: number[]) =>
    view(quantity, labels, order, () => level.turned(quantity));
  return [
    ...level.ifStored('scale', (scale) => [{ name: 'scale', role: 'main', ...view(scale, []) }]),
    // The core repeats the one range for each factor, and this shows the first.
    ...level.ifStored('alpha', (alpha) => [{ name: 'alpha', role: 'main', ...view(alpha, []) }]),
    ...level.ifStored('tau', (tau) => [{ name: 'tau', role: 'main', ...view(tau, []) }]),
    { name: 'Lambda', ...turned(loadings, [factor, covariate, species], [0, 2]) },
    ...level.ifStored('Eta', (scores) => [{ name: 'Eta', ...turned(scores, [factor, unit], [1, 0]) }]),
    ...level.ifStored('EtaKnots', (knots) => [
      { name: 'EtaKnots', ...turned(knots, [factor, numbered('knot', knots.shape[1])], [1, 0]) },
    ]),
    ...level.ifStored('psi', (psi) => [{ name: 'psi', ...view(psi, [species]) }]),
  ];
}

function triangularBlocks(level: Level): Block[] {
  const { loadings, factor, covariate, species, unit } = level;
  const count = species.labels.length;
  const free = factor.labels.flatMap((_, h) => species.labels.slice(h).map((_, j) => h * count + h + j));
  const flat = { ...loadings, shape: [factor.labels.length * count] };
  return [
    ...level.ifStored('sigma_L', (scale) => {
      const unscaled = () => unscaledLoadings(loadings, scale);
      return [
        { name: 'sigma_L', role: 'main', ...view(scale, []) },
        { name: 'Lambda', ...view(loadings, [factor, covariate, species], [2, 0], unscaled) },
        { name: 'L', ...view(flat, [{ ...numbered('entry', free.length), positions: free }], [0], unscaled) },
      ];
    }),
    ...level.ifStored('Eta', (scores) => [{ name: 'LV', ...view(scores, [factor, unit], [1, 0]) }]),
  ];
}

function choleskyBlocks(level: Level): Block[] {
  const { loadings, covariate, species, unit } = level;
  const lengths = { ...loadings, shape: [species.labels.length] };
  const normalised = () => unitLoadings(loadings);
  return [
    {
      name: 'sigmas_species',
      role: 'main',
      ...view(lengths, [species], [0], () => loadingLengths(loadings)),
    },
    { name: 'cor_species', ...crossProduct(species, normalised) },
    { name: 'cor_species_chol', ...view(loadings, [species, covariate, species], [2, 0], normalised) },
    ...level.ifStored('Eta', (scores) => [{ name: 'z_species', ...view(scores, [species, unit]) }]),
  ];
}

/** A jsdm has one level only, so its parameters do not name it. */
const ofLevel = ({ name }: Level, blocks: Block[]) => blocks.map((block) => ({ ...block, level: name }));

export function loadingPrior({ loadings, covariates }: LevelSpec, species: number): LoadingPrior {
  switch (loadings.kind) {
    case 'shrinkage':
      return {
        factors: [loadings.minFactors, loadings.maxFactors < 2 ** 31 - 1 ? loadings.maxFactors : null],
        hasPsiByLoading: true,
        signs: 'loadings',
        blocks: (level) => ofLevel(level, shrinkageBlocks(level, covariates !== undefined)),
      };
    case 'exchangeable':
      return {
        factors: [loadings.factors, loadings.factors],
        blocks: (level) => ofLevel(level, exchangeableBlocks(level)),
      };
    case 'triangular':
      return { factors: [loadings.factors, loadings.factors], signs: 'diagonal', blocks: triangularBlocks };
    case 'cholesky':
      return { factors: [species, species], blocks: choleskyBlocks };
  }
}
