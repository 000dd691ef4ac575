// A normal species that was found at a site or two can be fitted exactly by one factor, and its sigma then runs
// to 0. Every way to hand the factors out among such species is a mode that chains do not leave.
import { SIGMA } from '../../families';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { Table } from '../../table';
import { listNames } from '../../text';
import type { ChosenFamily } from '../hmsc/families';
import type { PriorArguments } from '../hmsc/options';
import { parseDistribution } from '../jsdm/distribution';

const FEW_SITES = { most: 8, share: 0.1 };

/** How many values a variance rests on: 1 for a single spike, and a third of them all for a normal sample. */
function effectiveCount(values: Float64Array): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const sumOfPowers = (power: number): number =>
    values.reduce((sum, value) => sum + (value - mean) ** power, 0);
  return sumOfPowers(2) ** 2 / sumOfPowers(4);
}

/** A normal species whose variance rests on few sites gets a prior on sigma that has twice the weight of its data. */
export function sparseSpeciesPriors(
  families: readonly ChosenFamily[],
  Y: Table,
  findings: Findings,
): PriorArguments {
  const isNormal = families.map(({ name, estimated }) => name === 'normal' && estimated.includes(SIGMA));
  const shapes = Y.columnNames.map((name, j) => {
    if (!isNormal[j] || Y.kind(name) !== 'number') return undefined;
    const values = Y.numbers(name).filter(Number.isFinite);
    const isSparse = effectiveCount(values) < Math.min(FEW_SITES.most, FEW_SITES.share * values.length);
    return isSparse ? values.length : undefined;
  });
  const sparse = Y.columnNames.filter((_, j) => shapes[j] !== undefined);
  if (sparse.length === 0) return {};
  findings.note(
    `Nearly all the variance of ${counted(sparse.length, 'species', 'species')} comes from a few sites ` +
      `(${listNames(sparse)}). Their sigma is held near that of the community, so that no factor is spent on ` +
      'those sites. Giving priors.aSigma prevents that.',
  );
  const [usual] = parseDistribution(SIGMA.pooled.prior, 'priors.aSigma', 'positive').parameters;
  const firm = shapes.map((shape) => shape ?? usual);
  return { aSigma: firm, bSigma: firm };
}
