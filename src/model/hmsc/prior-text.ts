// The priors of an hmsc() model in words, for its print and for reports.
import { type FamilyParameter, PARAMETERS, settingOf } from '../../families';
import type { Matrix } from '../../matrix';
import { counted, rounded } from '../../output/text';
import type { Distribution, ShrinkageSpec, Spec, SpeciesSpec } from '../../spec/spec';
import type { LevelDefinition, PriorDescription } from '../definition';
import type { Grid } from './grid';

function covarianceText({ rows, values }: Matrix, name: string): string {
  if (values.some((value, at) => value !== 0 && at % (rows + 1) !== 0)) return `${name} as given`;
  const diagonal = values.filter((_, at) => at % (rows + 1) === 0);
  const others = new Set(diagonal.subarray(1));
  if (others.size > 1) return `${name} as given`;
  if (rows > 1 && !others.has(diagonal[0]))
    return `diag(${rounded(diagonal[0])}, ${rounded(diagonal[1])}${rows > 2 ? ', …' : ''})`;
  return values[0] === 1 ? 'I' : `${rounded(values[0])} I`;
}

function gridText({ grid, masses }: Grid): string {
  if (grid.length === 1) return `fixed at ${rounded(grid[0])}`;
  const total = masses.reduce((sum, mass) => sum + mass);
  const atZero = grid[0] === 0 ? `, with mass ${rounded(masses[0] / total)} at 0` : '';
  return (
    `${counted(grid.length, 'value')} from ${rounded(grid[0])} to ` +
    `${rounded(grid[grid.length - 1])}${atZero}`
  );
}

function shrinkageText(priors: readonly ShrinkageSpec[]): string {
  const each = priors.map(
    ({ nu, a1, b1, a2, b2 }) => `nu = ${nu}, a1 = ${a1}, b1 = ${b1}, a2 = ${a2}, b2 = ${b2}`,
  );
  return `multiplicative gamma process (${[...new Set(each)].join('; ')})`;
}

const distributionText = ({ name, parameters }: Distribution): string => `${name}(${parameters.join(', ')})`;

function familyPrior(described: FamilyParameter, species: readonly SpeciesSpec[]): PriorDescription[] {
  const { name, range } = described;
  const texts = new Set<string>();
  let scale: Distribution | undefined;
  for (const parameter of species.map((each) => settingOf(each, described))) {
    if (parameter?.kind === 'fixed') texts.add(`fixed at ${parameter.value}`);
    else if (parameter?.kind === 'estimated' && parameter.scale) {
      texts.add(
        `${range === 'probability' ? 'odds of ' : ''}${name}Scale × ${distributionText(parameter.prior)}`,
      );
      scale = parameter.scale;
    } else if (parameter) texts.add(distributionText(parameter.prior));
  }
  if (texts.size === 0) return [];
  const shown = [...texts].slice(0, 4).join('; ') + (texts.size > 4 ? ' and others' : '');
  return [
    { name, text: texts.size === 1 ? shown : `by species: ${shown}` },
    ...(scale ? [{ name: `${name}Scale`, text: distributionText(scale) }] : []),
  ];
}

export function describePriors(
  { fixed, species, levels }: Spec,
  names: readonly LevelDefinition[],
): PriorDescription[] {
  const priors: PriorDescription[] = [];
  const { prior, selection = [], reducedRank } = fixed;
  if (prior.kind === 'hierarchical' && prior.gammaCovariance) {
    const means = new Set(prior.gammaMean.values);
    const mean = means.size === 1 ? String(prior.gammaMean.values[0]) : 'mGamma as given';
    priors.push({
      name: 'Gamma',
      text: `normal with mean ${mean} and covariance ${covarianceText(prior.gammaCovariance, 'UGamma')}`,
    });
    priors.push({
      name: 'V',
      text: `inverse Wishart with ${prior.degrees} degrees of freedom and scale ${covarianceText(prior.scale, 'V0')}`,
    });
    if (prior.phylogeny) priors.push({ name: 'rho', text: gridText(prior.phylogeny) });
    if (prior.curves)
      priors.push(
        { name: 'curveScale', text: distributionText(prior.curves.scale) },
        { name: 'deviationScale', text: distributionText(prior.curves.deviation) },
      );
  }
  priors.push(...PARAMETERS.flatMap((parameter) => familyPrior(parameter, species)));
  selection.forEach(({ probabilities }, index) => {
    const q = new Set(probabilities).size === 1 ? String(probabilities[0]) : 'q as given';
    priors.push({ name: `XSelect[${index + 1}]`, text: `included with probability ${q}` });
  });
  if (reducedRank) priors.push({ name: 'wRRR', text: shrinkageText([reducedRank.shrinkage]) });
  levels.forEach(({ loadings, space }, r) => {
    if (loadings.kind === 'shrinkage')
      priors.push({ name: `Lambda[${names[r].name}]`, text: shrinkageText(loadings.shrinkage) });
    if (loadings.kind === 'exchangeable') {
      const widths = loadings.factorNu === undefined ? '' : `, factorNu = ${loadings.factorNu}`;
      priors.push(
        { name: `Lambda[${names[r].name}]`, text: `exchangeable factors (nu = ${loadings.nu}${widths})` },
        { name: `scale[${names[r].name}]`, text: distributionText(loadings.scale) },
      );
    }
    if (space) priors.push({ name: `alpha[${names[r].name}]`, text: gridText(space) });
    if (space?.time) priors.push({ name: `tau[${names[r].name}]`, text: gridText(space.time) });
  });
  return priors;
}
