// Tests the residuals for a pattern. A random effect whose units lie within the pattern's groups would soak the
// pattern up, as the level with a unit per site always does. Those effects are integrated out for the test.
import { dot } from '../../matrix';
import type { ModelDefinition } from '../../model/definition';
import { randomEffects } from '../../model/definition/random-effects';
import { quote } from '../../text';
import { inStretches, type Pausable } from '../../work/turns';
import type { Outcome } from './outcome';
import type { Pattern } from './patterns';
import { flipTest } from './sign-flips';

const LEAST_UNITS = 10;
/** The least departure that matters: a correlation, and a share of the residual variance. */
const TOLERATED = { likeness: 0.02, curve: 0.005 };

/** By random effect, whether it is not spatial and each of its units lies within one category. */
export function effectsWithin(definition: ModelDefinition, categories: Int32Array): boolean[] {
  return randomEffects(definition).map(({ units, unitOfSite, spec }) => {
    const categoryOf = new Int32Array(units.length).fill(-1);
    const agrees = (unit: number, site: number) => {
      if (categoryOf[unit] < 0) categoryOf[unit] = categories[site];
      return categories[site] < 0 || categoryOf[unit] === categories[site];
    };
    return !spec?.space && unitOfSite.every(agrees);
  });
}

/** By random effect, whether each site has its own. */
export function effectsOfSites(definition: ModelDefinition): boolean[] {
  return effectsWithin(
    definition,
    new Int32Array(definition.sites.length).map((_, site) => site),
  );
}

/** Sites stay dependent if they share a unit that was integrated out. Each gets the first site of its set. */
function independentUnits(definition: ModelDefinition, renewed: readonly boolean[]): Int32Array {
  const leader = new Int32Array(definition.sites.length).map((_, site) => site);
  const leaderOf = (from: number): number => {
    let site = from;
    while (leader[site] !== site) site = leader[site] = leader[leader[site]];
    return site;
  };
  for (const { units, unitOfSite } of randomEffects(definition).filter((_, r) => renewed[r])) {
    const firstSite = new Int32Array(units.length).fill(-1);
    unitOfSite.forEach((unit, site) => {
      if (firstSite[unit] < 0) firstSite[unit] = site;
      leader[leaderOf(site)] = leaderOf(firstSite[unit]);
    });
  }
  return leader.map((_, site) => leaderOf(site));
}

/** How many products of two independent sites' residuals the statistic holds, counted as those of the closest pairs. */
function productCount({ categories, sums }: Pattern, unitOfSite: Int32Array): number {
  const [inCategory, inUnit] = [new Float64Array(sums.count), new Float64Array(unitOfSite.length)];
  categories.forEach((category, site) => {
    if (category < 0) return;
    inCategory[category]++;
    inUnit[unitOfSite[site]]++;
  });
  let products = sums.onlyNeighbours ? 0 : dot(inCategory, inCategory) - dot(inUnit, inUnit);
  const pairs = sums.neighbours ?? [];
  for (let at = 0; at < pairs.length; at += 2)
    products += inCategory[pairs[at]] * inCategory[pairs[at + 1]] * (sums.closeness?.[at / 2] ?? 1) ** 2;
  return products;
}

const SUBJECTS = {
  grouping: (of: string) => `Sites that share their ${quote(of)}`,
  space: (of: string) => `Neighbouring sites (by ${of})`,
  time: (of: string) => `Sites surveyed at about the same time (by ${quote(of)})`,
};

/** Gives nothing where too few units are independent. `residuals` must have the effects `renewed` integrated out. */
export function* patternTest(
  definition: ModelDefinition,
  pattern: Pattern,
  renewed: readonly boolean[],
  residuals: Float64Array,
  seed: number,
): Pausable<Outcome | undefined> {
  const { test, of, remedy, sums } = pattern;
  const units = independentUnits(definition, renewed);
  yield;
  const products = test === 'curve' ? Infinity : productCount(pattern, units);
  let squares = 0;
  yield* inStretches(residuals.length, 1, (start, end) => {
    const part = residuals.subarray(start, end);
    squares += dot(part, part);
  });
  const unitCount = units.reduce((sum, leader, site) => sum + Number(leader === site), 0);
  if (unitCount < LEAST_UNITS || products < LEAST_UNITS || squares === 0) return undefined;
  const { excess, pValue, departures } = yield* flipTest(residuals, units, sums, seed);
  const size = test === 'curve' ? excess / squares : excess / ((products * squares) / units.length);
  const finding =
    test === 'grouping' || test === 'space' || test === 'time'
      ? `${SUBJECTS[test](of)} are more alike than the model allows: their residuals have a correlation of ${size.toFixed(2)}.`
      : `The model misses a curve along ${quote(of)}, which holds ${(100 * size).toFixed(1)}% of the residual variance.`;
  const matters = size > (test === 'curve' ? TOLERATED.curve : TOLERATED.likeness);
  return { test, of, size, pValue, matters, departures, finding, remedy };
}
