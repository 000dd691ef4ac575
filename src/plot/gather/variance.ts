// The picture of the variance partition.
import { speciesAmong } from '../../fit/selection';
import { groupTerm } from '../../terms';
import { CATEGORIES } from '../draw/style';
import type { VariancePart } from '../draw/variance';
import { asList } from '../options';
import { forSubject, type PictureKind, sentences } from './figure';

export const variance: PictureKind = {
  options: ['species', 'groups', 'unexplained'],
  obstacle({ definition: { covariates, spec } }) {
    const varies = covariates.terms.length > 0 || spec.fixed.reducedRank || groupTerm(spec);
    return varies || spec.levels.length > 0
      ? undefined
      : 'The model has no covariates and no random effects.';
  },
  async gather(results, options) {
    const { unexplained = true } = options;
    const { species, components, warnings } = (await results.variance(unexplained, options.groups)).partition;
    const all = components.map(({ name, random, shares, meanShare }) => ({
      name,
      isRandom: random,
      shares,
      mean: meanShare,
    }));
    const fixed = all.filter(({ isRandom }) => !isRandom);
    const explained = species.map((_, j) => fixed.reduce((sum, { shares }) => sum + shares[j], 0));
    const order = speciesAmong(species, asList(options.species)).sort(
      (a, b) => Number((explained[b] - explained[a]).toFixed(9)) || all[0].shares[b] - all[0].shares[a],
    );
    const parts = [...withinPalette(fixed), ...all.filter(({ isRandom }) => isRandom)].map((part) => ({
      ...part,
      shares: order.map((j) => part.shares[j]),
    }));
    return {
      title: `Variance partition${forSubject(results.fit)}`,
      caption: sentences(
        `How the variation of each species over the sites divides, on the scale of the linear predictor, among the covariates (colours)${all.length - fixed.length > Number(unexplained) ? ' and the random effects (greys)' : ''}.`,
        unexplained
          ? "Cream is the family's own noise, which nothing in the model explains."
          : "The family's own noise is not included.",
        'The key gives the mean share over all species.',
      ),
      content: { kind: 'variance', data: { species: order.map((j) => species[j]), parts, unexplained } },
      warnings,
    };
  },
};

/** Joins the smallest parts if there are more than colours that can be told apart. */
function withinPalette(parts: readonly VariancePart[]): readonly VariancePart[] {
  if (parts.length <= CATEGORIES.length) return parts;
  const ranked = parts.toSorted((a, b) => b.mean - a.mean);
  const rest = ranked.splice(CATEGORIES.length - 1);
  const total = (of: (part: VariancePart) => number) => rest.reduce((sum, part) => sum + of(part), 0);
  const shares = rest[0].shares.map((_, j) => total((part) => part.shares[j]));
  return [
    ...ranked,
    { name: `${rest.length} other terms`, isRandom: false, shares, mean: total(({ mean }) => mean) },
  ];
}
