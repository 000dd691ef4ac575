// Gives up work on the calling thread that turns out to be long. Small inputs can make much work: a factor
// with 500 levels becomes 500 columns, and a tree becomes a square matrix.

class Overspent extends Error {}

let left = Infinity;

/** Call it before work that takes about as long as a few passes over this many cells. */
export function spend(cells: number): void {
  if ((left -= cells) < 0) throw new Overspent();
}

/** The result of `work`, or undefined if it would spend more than `cells`. */
export function within<Result>(cells: number, work: () => Result): Result | undefined {
  const outer = left;
  left = cells;
  try {
    return work();
  } catch (error) {
    if (error instanceof Overspent) return undefined;
    throw error;
  } finally {
    left = outer;
  }
}
