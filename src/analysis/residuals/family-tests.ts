// Tests of dispersion and of zeros. They condition on one draw of all the random effects at a time: a level with a
// unit per site can mimic the variance of a wrong family, but not its shape, nor each species' own noise.
import { type Family, familyOfSpecies, RESPONSES } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { columnOf, type Matrix, zeros } from '../../matrix';
import { fittedSites } from '../../model/new-sites/matrices';
import { call } from '../../native';
import { count } from '../../output/text';
import { inTurns, repeat } from '../../work/turns';
import { normalDensity, normalQuantile, normalTail } from '../normal';
import type { SeededOptions } from '../options';
import { Posterior } from '../posterior';
import type { Outcome } from './outcome';

const SIMULATIONS = 79;
const DRAWS = { least: 4, most: 24, simulatedCells: 4e7 };
/** The least departure that matters: of the variance ratio from 1, and of the share of zeros. */
const TOLERATED = { dispersion: 0.03, zeros: 0.01 };

type Sums = Record<'observed' | 'squares' | 'zeros' | 'expectedZeros' | 'zeroVariance', number>;

/** The mean of z² within each of the equally likely stretches of a standard normal. */
function squaredScores(): Float64Array {
  const edge = (k: number) => {
    const z = normalQuantile(k / (SIMULATIONS + 1));
    return Number.isFinite(z) ? z * normalDensity(z) : 0;
  };
  return new Float64Array(SIMULATIONS + 1).map((_, k) => 1 + (SIMULATIONS + 1) * (edge(k) - edge(k + 1)));
}

function dispersionTest(family: Family, zOf: (sums: Sums) => number, all: Sums, name: string) {
  const [ratio, z] = [all.squares / all.observed, zOf(all)];
  const wider = family.ifOverdispersed;
  const otherwise = 'Look for outliers and for a missing covariate, or transform the responses.';
  return {
    test: 'dispersion',
    of: name,
    size: ratio,
    pValue: 2 * normalTail(Math.abs(z)),
    matters: Math.abs(ratio - 1) > TOLERATED.dispersion,
    finding:
      `The responses vary ${z > 0 ? 'more' : 'less'} than the family ${name} allows: ` +
      `the variance of their residuals is ${ratio.toFixed(2)}, where it should be 1.`,
    remedy:
      z < 0
        ? 'The intervals are then wider than they need be. Look for a ceiling on the responses, or a prior on the dispersion that is too strong.'
        : wider
          ? `Try the family ${wider}.`
          : otherwise,
  } as const;
}

function zerosTest(family: Family, zOf: (sums: Sums) => number, all: Sums, name: string) {
  const [excess, z] = [(all.zeros - all.expectedZeros) / all.observed, zOf(all)];
  const other = z > 0 && family.ifExcessZeros;
  return {
    test: 'zeros',
    of: name,
    size: excess,
    pValue: 2 * normalTail(Math.abs(z)),
    // Rounding gives a continuous response some zeros.
    matters: Math.abs(excess) > TOLERATED.zeros * (all.expectedZeros > 0 ? 1 : 10),
    finding: `The data have ${count(all.zeros)} zeros, where the family ${name} expects ${count(Math.round(all.expectedZeros))}.`,
    remedy:
      (other
        ? `Try the family ${other}.`
        : 'Try a hurdle family, which gives the zeros a part of their own.') +
      (z > 0 && family.ifOverdispersed
        ? ` Overdispersion makes zeros too, so ${family.ifOverdispersed} may be enough.`
        : ''),
  } as const;
}

/** Two tests for each family. Presences have neither: their mean fixes their variance and their zeros. */
export async function familyTests(fit: FittedModel, all: Matrix, options: SeededOptions): Promise<Outcome[]> {
  const { definition } = fit;
  const families = definition.spec.species.map(familyOfSpecies);
  const tested = [...families.keys()].filter((j) => families[j].response !== 'binary');
  if (tested.length === 0) return [];
  const responses = zeros(all.rows, all.columns);
  const seen = families.map(() => ({ observed: 0, zeros: 0 }));
  const copyColumn = (j: number): void => {
    const column = columnOf(responses, j).fill(NaN);
    if (families[j].response !== 'binary') column.set(columnOf(all, j));
    for (let i = 0; i < column.length; i++) {
      seen[j].observed += Number(!Number.isNaN(column[i]));
      seen[j].zeros += Number(column[i] === 0);
    }
  };
  await inTurns(repeat(all.columns, 8 * all.rows, copyColumn), options.signal);

  const affordable = Math.floor(DRAWS.simulatedCells / (SIMULATIONS * all.rows * tested.length));
  const maxDraws = Math.min(options.maxDraws ?? Infinity, DRAWS.most, Math.max(DRAWS.least, affordable));
  const posterior = new Posterior(fit, { ...options, maxDraws });
  const scores = squaredScores();
  const byDraw = await call<Record<'squares' | 'zeros' | 'zeroVariances', Float64Array>>(
    'rankWithinDraws',
    {
      ...(await inTurns(posterior.request(fittedSites(definition)), options.signal)),
      responses,
      squaredScores: scores,
    },
    options,
  );
  const sumsOf = (species: readonly number[]): Sums => {
    const sums = { observed: 0, squares: 0, zeros: 0, expectedZeros: 0, zeroVariance: 0 };
    for (const j of species) {
      sums.observed += seen[j].observed;
      sums.zeros += seen[j].zeros;
      for (let at = j; at < byDraw.squares.length; at += all.columns) {
        sums.squares += byDraw.squares[at] / posterior.draws;
        sums.expectedZeros += byDraw.zeros[at] / posterior.draws;
        sums.zeroVariance += byDraw.zeroVariances[at] / posterior.draws;
      }
    }
    return sums;
  };
  // Each draw's z is standard normal under the model, so their mean varies no more than that.
  const scoreVariance = scores.reduce((sum, score) => sum + (score - 1) ** 2, 0) / scores.length;
  const tests = [
    [dispersionTest, (own: Sums) => (own.squares - own.observed) / Math.sqrt(scoreVariance * own.observed)],
    [zerosTest, (own: Sums) => (own.zeros - own.expectedZeros) / Math.sqrt(own.zeroVariance + 1)],
  ] as const;
  return [...new Set(tested.map((j) => definition.families[j]))].flatMap((name) => {
    const species = tested.filter((j) => definition.families[j] === name);
    const total = sumsOf(species);
    if (total.observed === 0) return [];
    const { hasZeros } = RESPONSES[families[species[0]].response];
    return tests.slice(0, hasZeros || total.zeros > 0 ? 2 : 1).map(([test, zOf]): Outcome => {
      const departures = new Float64Array(all.columns);
      for (const j of species) departures[j] = Math.sign(zOf(total)) * zOf(sumsOf([j])) || 0;
      return { ...test(families[species[0]], zOf, total, name), departures };
    });
  });
}
