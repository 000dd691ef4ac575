// Gives up work on the calling thread that turns out to be long. Small inputs can make much work: a factor
// with 500 levels becomes 500 columns, and a tree becomes a square matrix.

class CellLimitReached extends Error {}

let left = Infinity;

/** Call it before work that takes about as long as a few passes over this many cells. */
export function countCells(cells: number): void {
  if ((left -= cells) < 0) throw new CellLimitReached();
}

/** The result of `work`, or undefined if it would touch more than `cells`. */
export function withCellLimit<Result>(cells: number, work: () => Result): Result | undefined {
  const outer = left;
  left = cells;
  try {
    return work();
  } catch (error) {
    if (error instanceof CellLimitReached) return undefined;
    throw error;
  } finally {
    left = outer;
  }
}
