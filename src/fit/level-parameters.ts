// The parameters of a random level, under the names that each kind of model gives them.
import type { ModelDefinition } from '../model/definition';
import type { Block } from './cells';
import { loadingLengths, omegaLoadings, unitLoadings, unscaledLoadings } from './loadings';
import { keptDraws, placeAmong, type Run, type StoredQuantity } from './record';
import { rotated } from './rotation';
import { crossProduct, type Labels, numbered, view } from './views';

type Stored = ReadonlyMap<string, StoredQuantity>;

interface Level {
  readonly name: string;
  readonly loadings: StoredQuantity;
  readonly factor: Labels;
  readonly covariate: Labels;
  readonly species: Labels;
  readonly unit: Labels;
  /** Makes blocks from the level's quantity of this name, if it has one. */
  ifStored(name: string, blocks: (quantity: StoredQuantity) => Block[]): Block[];
}

function shrinkageBlocks(level: Level, hasCovariates: boolean): Block[] {
  const { loadings, factor, covariate, species, unit } = level;
  const order = hasCovariates ? [0, 2, 1] : [0, 2];
  const blocks: Block[] = [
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
  return blocks.map((block) => ({ ...block, level: level.name }));
}

/** The factors are turned to the principal axes of the loadings `frame`. */
function exchangeableBlocks(level: Level, run: Run, frame: StoredQuantity, scales?: Float64Array): Block[] {
  const { loadings, factor, covariate, species, unit } = level;
  const turned = (quantity: StoredQuantity, labels: Labels[], order: number[]) =>
    view(quantity, labels, order, () =>
      rotated(quantity, frame, placeAmong(keptDraws(run, quantity.growsWithSites), keptDraws(run)), scales),
    );
  const blocks: Block[] = [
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
  return blocks.map((block) => ({ ...block, level: level.name }));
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

/** `whole` is the model whose factors these are. A hurdle's presences share those of its amounts. */
export function levelBlocks(
  definition: ModelDefinition,
  stored: Stored,
  run: Run,
  index: number,
  whole: { readonly definition: ModelDefinition; readonly stored: Stored },
): Block[] {
  const loadings = stored.get(`Lambda.${index}`);
  if (!loadings) return [];
  const { name, units, covariates } = definition.levels[index];
  const spec = definition.spec.levels[index];
  const level: Level = {
    name,
    loadings,
    factor: numbered('factor', loadings.shape[0]),
    covariate: { name: 'covariate', labels: covariates ?? [''] },
    species: { name: 'species', labels: definition.species },
    unit: { name: definition.kind === 'jsdm' ? 'site' : 'unit', labels: units },
    ifStored(quantityName, blocks) {
      const quantity = stored.get(`${quantityName}.${index}`);
      return quantity ? blocks(quantity) : [];
    },
  };
  const omega = crossProduct(level.species, () => omegaLoadings(loadings, spec.covariates));
  const own = {
    shrinkage: () => shrinkageBlocks(level, spec.covariates !== undefined),
    exchangeable: () =>
      exchangeableBlocks(
        level,
        run,
        whole.stored.get(`Lambda.${index}`) ?? loadings,
        whole.definition.spec.standardisation?.scales,
      ),
    triangular: () => triangularBlocks(level),
    cholesky: () => choleskyBlocks(level),
  }[spec.loadings.kind]();
  return [{ name: 'Omega', level: name, role: 'monitored', ...omega }, ...own];
}
