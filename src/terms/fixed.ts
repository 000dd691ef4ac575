// x[i]·β[j] and the offset, with selection and reduced-rank regression.
import { rowsAt, rowsOfEach } from '../matrix/rows';
import { counted } from '../output/text';
import type { Spec } from '../spec/spec';
import { DOUBLE, type FixedTerm, NO_DRAWS, type StoredDraws } from './term';
import { type Block, operandOf } from './views';

function nicheSize({ fixed, species }: Spec, rows: number): { shared: number; draw: number } {
  const { prior } = fixed;
  if (prior.kind === 'independent') return { shared: 0, draw: 0 };
  if (prior.kind === 'correlated') return { shared: 0, draw: rows * (species.length + rows + 1) };
  const effects = rows * prior.traits.columns;
  return {
    shared: effects ** 2 + (prior.phylogeny?.kind === 'matrix' ? 2 * species.length ** 2 : 0),
    draw: effects + rows ** 2 + 1,
  };
}

/** The coefficients of XRRR that the weights and their rows of Beta imply. */
function reducedRankProduct({ stored, labels: { species, reducedCovariate } }: StoredDraws): Block[] {
  const [weights, beta] = [stored.get('wRRR'), stored.get('Beta')];
  if (!weights || !beta) return [];
  const [[rank, covariates], [rows, count]] = [weights.shape, beta.shape];
  // The positions lead past the ordinary rows of Beta.
  const positions = species.labels.map((_, j) => (rows - rank) * count + j);
  const axes = [
    { ...reducedCovariate, step: 1 },
    { ...species, step: 0, rightStep: 1, positions },
  ];
  const source = function* () {
    yield;
    return { left: operandOf(weights, covariates), right: operandOf(beta, count), terms: rank };
  };
  return [{ name: 'BetaRRR', role: 'main', axes, source }];
}

export function fixedTerm(spec: Spec): FixedTerm {
  const { fixed, offset, responses } = spec;
  const { designs, selection, reducedRank } = fixed;
  const [{ columns }, rank, reducedColumns] = [
    designs[0],
    reducedRank?.rank ?? 0,
    reducedRank?.design.columns ?? 0,
  ];
  const niche = nicheSize(spec, columns + rank);
  return {
    features: [
      designs.length > 1 && 'covariates by species',
      offset && 'an offset',
      fixed.prior.kind === 'hierarchical' &&
        fixed.prior.curves &&
        'penalised splines, each a curve of the community plus a deviation for each species',
      selection && `selection of ${counted(selection.length, 'group')} of covariates`,
      reducedRank && `rank ${rank} regression on ${counted(reducedColumns, 'covariate')}`,
    ],
    size: {
      inputs: responses.rows * (designs.length * columns + reducedColumns + (offset?.columns ?? 0)),
      draw: (columns + rank) * responses.columns + niche.draw + 2 * rank * reducedColumns,
      shared: 2 * niche.shared * DOUBLE,
      perChain: niche.shared * DOUBLE,
    },
    blocks: (draws) => [
      ...draws.asStored(
        ['Beta', ['coefficient', 'species'], 'main'],
        ['Gamma', ['coefficient', 'trait'], 'main'],
        ['V', ['coefficient', 'coefficient'], 'main'],
        ['rho', [], 'main'],
        ['curveScale', ['curve'], 'main'],
        ['deviationScale', ['curve'], 'main'],
        ['sigmas_preds', ['coefficient'], 'main'],
        ['cor_preds', ['coefficient', 'coefficient'], 'main'],
      ),
      ...reducedRankProduct(draws),
      ...draws.asStored(
        ['z_preds', ['coefficient', 'species']],
        ['wRRR', ['rank', 'reducedCovariate']],
        ['PsiRRR', ['rank', 'reducedCovariate']],
        ['DeltaRRR', ['rank']],
        ['included', ['switch']],
      ),
    ],
    *forPrediction(draws) {
      const beta = (yield* draws.quantity('Beta')) ?? NO_DRAWS;
      return {
        columns,
        rank,
        reducedColumns,
        beta,
        reducedWeights: (yield* draws.quantity('wRRR')) ?? NO_DRAWS,
      };
    },
    *subset(sites) {
      const reduced = reducedRank && { ...reducedRank, design: yield* rowsAt(reducedRank.design, sites) };
      return { fixed: { ...fixed, designs: yield* rowsOfEach(designs, sites), reducedRank: reduced } };
    },
  };
}
