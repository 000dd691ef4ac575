// Cover is skewed the other way from a beta, so the data often prefer the factors of each site to the family's own
// noise, and then set no upper limit on phi. Nor would a shared scale, which only follows the species upwards.
import { PHI, RESPONSES } from '../../families';
import type { Table } from '../../table';
import type { ChosenFamily } from '../hmsc/families';
import type { PriorArguments } from '../hmsc/options';

/** The gamma prior of phi, over the value at which the noise would be all of a species' variance. */
const RATIO = { shape: 3, rate: 2 };
/** A species' variance leans on that of all species, as if it had this many more values. */
const BORROWED = 4;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Of the log odds of the covers between 0 and the whole. */
function spreadOf(covers: Iterable<number>, whole: number) {
  const logOdds = [...covers]
    .filter((cover) => cover > 0 && cover < whole)
    .map((cover) => Math.log(cover / (whole - cover)));
  const mean = sum(logOdds) / Math.max(logOdds.length, 1);
  return {
    mean,
    squares: sum(logOdds.map((value) => (value - mean) ** 2)),
    degrees: Math.max(logOdds.length - 1, 0),
  };
}

/** The prior of each species' phi, if any has a family for cover. */
export function coverPriors(families: readonly ChosenFamily[], Y: Table, percent = false): PriorArguments {
  const spreads = Y.columnNames.map((name, j) =>
    RESPONSES[families[j].family.response].isCover && Y.kind(name) === 'number'
      ? spreadOf(Y.numbers(name), percent ? 100 : 1)
      : undefined,
  );
  const ofCover = spreads.filter((spread) => spread !== undefined);
  if (ofCover.length === 0) return {};
  const typical =
    (sum(ofCover.map(({ squares }) => squares)) + 1) / (sum(ofCover.map(({ degrees }) => degrees)) + 1);
  const phi = spreads.map((spread) => {
    if (!spread) return PHI.prior;
    // The log odds of a beta have a variance of about 1 / (phi · mean · (1 − mean)).
    const variance = (spread.squares + BORROWED * typical) / (spread.degrees + BORROWED);
    const rate = (RATIO.rate * variance) / (2 + 2 * Math.cosh(spread.mean));
    return `gamma(${RATIO.shape}, ${Math.max(rate, 1e-12).toPrecision(3)})`;
  });
  return { phi };
}
