// The patterns that the residuals could hold: a curve along a covariate, or likeness in groups, space or time.
import { columnsOf, dot } from '../../matrix';
import type { ModelDefinition } from '../../model/definition';
import { randomEffects } from '../../model/definition/random-effects';
import { quote } from '../../text';
import { orderOf } from '../../work/sorting';
import { type Pausable, repeat } from '../../work/turns';
import type { ResidualTest } from '../results';
import { placeCodes, type Places, rankedCodes, type SiteColumn, spatialDimensions } from '../site-columns';
import type { Sums } from './sign-flips';

export interface Pattern extends Pick<ResidualTest, 'test' | 'of' | 'remedy'> {
  /** By site, the group, place, time or value that the pattern is made of, or -1. */
  readonly categories: Int32Array;
  readonly sums: Sums;
}

/** A large survey has power enough with fewer, which take less time. */
const NEIGHBOURS = { most: 24, inLargeSurvey: 12, largeFrom: 2000 };
const LEAST = { values: 6, places: 12, timesInSeries: 8, groupsForLevel: 5 };
/** A variable with more columns than this is as flexible as the test could be. */
export const MOST_CURVE_COLUMNS = 4;

/** Only community() has a formula that can take these terms. */
function termRemedy({ kind }: ModelDefinition, terms: string, asLevel: string): string {
  if (kind === 'community') return `Add ${terms} to the formula.`;
  return kind === 'hmsc' ? `Add ${asLevel} to ranLevels.` : `Try community() with ${terms}.`;
}

const inFormula = (name: string) => (/^[\p{L}.][\p{L}\d._]*$/u.test(name) ? name : `\`${name}\``);

/** Takes from `vector` what lies along the orthonormal `basis`, and adds the rest to it if enough is left. */
function* extendBasis(basis: Float64Array[], vector: Float64Array, leastShare: number): Pausable<void> {
  const before = dot(vector, vector);
  yield* repeat(basis.length, 4 * vector.length, (k) => {
    const known = basis[k];
    const along = dot(known, vector);
    for (let i = 0; i < vector.length; i++) vector[i] -= along * known[i];
  });
  const after = dot(vector, vector);
  if (after > leastShare * before) basis.push(vector.map((value) => value / Math.sqrt(after)));
  yield;
}

/** How many columns of X depend on this covariate alone. */
export function curveColumns({ covariates }: ModelDefinition, { name, role, values }: SiteColumn): number {
  if (role !== 'covariate' || !values) return 0;
  const terms =
    covariates.source?.recipe.terms ?? covariates.terms.map((t) => ({ ...t, variables: [t.label] }));
  const own = terms.filter(({ variables }) => variables.length === 1 && variables[0] === name);
  return own.reduce((sum, term) => sum + term.columns.length, 0);
}

/** The next two powers of each covariate's ranks, less what the model's columns can already fit. */
export function* curvePatterns(definition: ModelDefinition, columns: readonly SiteColumn[]) {
  const { spec, sites } = definition;
  const patterns: Pattern[] = [];
  if (spec.fixed.designs.length > 1) return patterns;
  const fitted: Float64Array[] = [];
  for (const column of [new Float64Array(sites.length).fill(1), ...columnsOf(spec.fixed.designs[0])])
    yield* extendBasis(fitted, column.slice(), 1e-10);
  for (const column of columns) {
    const [{ name, values }, degree] = [column, curveColumns(definition, column)];
    if (!values || degree === 0 || degree > MOST_CURVE_COLUMNS) continue;
    const { codes, distinct } = yield* rankedCodes(values);
    if (distinct.length < LEAST.values) continue;
    const basis = [...fitted];
    for (const power of [degree + 1, degree + 2]) {
      const powers = new Float64Array(codes.length);
      yield* repeat(
        codes.length,
        32,
        (i) => (powers[i] = ((2 * codes[i]) / (distinct.length - 1) - 1) ** power),
      );
      yield* extendBasis(basis, powers, 1e-4);
    }
    const layers = basis
      .slice(fitted.length)
      .map((weights, k) => ({ sumOfSite: new Int32Array(sites.length).fill(k), weights }));
    if (layers.length === 0) continue;
    const x = inFormula(name);
    const remedy = `Try ${definition.kind === 'community' ? `s(${x}) or ` : ''}poly(${x}, ${degree + 1}) in the formula.`;
    patterns.push({
      test: 'curve',
      of: name,
      remedy,
      categories: codes,
      sums: { count: layers.length, layers },
    });
  }
  return patterns;
}

/** Whether a random effect has exactly these groups, so that it leaves them no likeness to find. */
function isModelled(definition: ModelDefinition, codes: Int32Array, onlySpatial = false): boolean {
  return randomEffects(definition).some(({ unitOfSite, spec }) => {
    if ((onlySpatial && !spec?.space) || spec?.slope !== undefined) return false;
    const [unitOf, codeOf] = [new Map<number, number>(), new Map<number, number>()];
    return codes.every((code, site) => {
      const unit = unitOfSite[site];
      if (!unitOf.has(code)) unitOf.set(code, unit);
      if (!codeOf.has(unit)) codeOf.set(unit, code);
      return unitOf.get(code) === unit && codeOf.get(unit) === code;
    });
  });
}

export function groupingPattern(definition: ModelDefinition, column: SiteColumn): Pattern | undefined {
  if (column.role !== 'other' || !column.categories) return undefined;
  const { levels, codes } = column.categories;
  if (levels.length < 2 || levels.length > 0.8 * codes.length || isModelled(definition, codes))
    return undefined;
  const x = inFormula(column.name);
  const remedy = termRemedy(definition, `(1 | ${x})`, `the level ${quote(column.name)}`);
  const orCovariate = column.values ? ` If ${x} is a measurement, make it a covariate instead.` : '';
  return {
    test: 'grouping',
    of: column.name,
    remedy: levels.length < LEAST.groupsForLevel ? `Try ${x} as a covariate.` : remedy + orCovariate,
    categories: codes,
    sums: { count: levels.length, layers: [{ sumOfSite: codes }] },
  };
}

/** Sites at the same time, and in a longer series also those at consecutive times. */
export function* timePattern(definition: ModelDefinition, name: string, values: Float64Array) {
  const { codes, distinct } = yield* rankedCodes(values);
  const isInField = randomEffects(definition).some(
    ({ level, spec }) => spec?.space?.time && level?.coordinates?.at(-1) === name,
  );
  if (distinct.length < 2 || isInField || isModelled(definition, codes, true)) return undefined;
  const isSeries = distinct.length >= LEAST.timesInSeries;
  if (!isSeries && isModelled(definition, codes)) return undefined;
  const neighbours = new Int32Array(isSeries ? 2 * distinct.length - 2 : 0).map((_, at) => (at + 1) >> 1);
  const x = inFormula(name);
  return {
    test: 'time',
    of: name,
    remedy: termRemedy(definition, isSeries ? `gp(${x})` : `(1 | ${x})`, `a level for ${quote(name)}`),
    categories: codes,
    sums: { count: distinct.length, layers: [{ sumOfSite: codes }], neighbours },
  } satisfies Pattern;
}

/**
 * Each place with its nearest ones, each pair once. The search goes outwards along x, until nothing nearer is left.
 * Likeness fades with distance, and so does a pair's closeness: the k-th nearest place is about √k away.
 */
function* nearestPairs(x: readonly number[], y: readonly number[]) {
  const order = yield* orderOf(Float64Array.from(x));
  const most = x.length < NEIGHBOURS.largeFrom ? NEIGHBOURS.most : NEIGHBOURS.inLargeSurvey;
  const neighbours = Math.min(most, Math.ceil(x.length / 6));
  const fading = (rank: number) => Math.sqrt(neighbours + 1) - Math.sqrt(rank + 1);
  // By place and rank: the neighbour, and the number of the pair.
  const [chosen, pairOf] = [0, 1].map(() => new Int32Array(x.length * neighbours).fill(-1));
  const [pairs, closeness] = [new Int32Array(2 * chosen.length), new Float64Array(chosen.length)];
  let count = 0;
  yield* repeat(order.length, 64 * Math.sqrt(order.length), (at) => {
    const own = order[at];
    const nearest: { place: number; distance: number }[] = [];
    const visit = (position: number): boolean => {
      if (position < 0 || position >= order.length) return false;
      const [place, reach] = [order[position], nearest.at(neighbours - 1)?.distance ?? Infinity];
      const distance = (x[place] - x[own]) ** 2 + (y[place] - y[own]) ** 2;
      if (distance < reach) {
        nearest.push({ place, distance });
        nearest.sort((a, b) => a.distance - b.distance).splice(neighbours);
      }
      return (x[place] - x[own]) ** 2 < reach;
    };
    for (let step = 1, left = true, right = true; left || right; step++) {
      left &&= visit(at - step);
      right &&= visit(at + step);
    }
    nearest.forEach(({ place }, rank) => {
      const known = chosen.subarray(place * neighbours, (place + 1) * neighbours).indexOf(own);
      const pair = known < 0 ? count++ : pairOf[place * neighbours + known];
      chosen[own * neighbours + rank] = place;
      pairOf[own * neighbours + rank] = pair;
      pairs.set([own, place], 2 * pair);
      closeness[pair] = Math.max(closeness[pair], fading(rank) / fading(0));
    });
  });
  return { neighbours: pairs.subarray(0, 2 * count), closeness: closeness.subarray(0, count) };
}

/** A full spatial level leaves neighbours no likeness, so a test could hardly fail. One with knots may. */
export function hasFineField(definition: ModelDefinition): boolean {
  return definition.spec.levels.some(
    ({ space }, r) => space && !space.knots && (space.distances ?? spatialDimensions(definition, r) >= 2),
  );
}

export function* spacePattern(definition: ModelDefinition, places: Places) {
  const { codes, x, y } = yield* placeCodes(places);
  if (x.length < LEAST.places) return undefined;
  const term = `gp(${places.names.map(inFormula).join(', ')}${places.areKilometres ? ', longlat = TRUE' : ''})`;
  const hasKnots = definition.spec.levels.some(({ space }) => space?.knots);
  const pairs = yield* nearestPairs(x, y);
  return {
    test: 'space',
    of: places.names.join(', '),
    remedy: hasKnots
      ? 'Give the spatial level more knots, or the sMethod "NNGP".'
      : termRemedy(definition, term, 'a level with these coordinates as sData'),
    categories: codes,
    sums: { count: x.length, layers: [{ sumOfSite: codes }], ...pairs, onlyNeighbours: true },
  } satisfies Pattern;
}
