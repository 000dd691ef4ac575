// The orthonormal polynomials of R's poly(), by their three-term recurrence.

export const mean = (values: Float64Array): number => {
  const rough = values.reduce((sum, value) => sum + value, 0) / values.length;
  // A second pass takes back the rounding error of the first.
  return rough + values.reduce((sum, value) => sum + (value - rough), 0) / values.length;
};

export const sumOfSquares = (values: Float64Array, centre = 0): number =>
  values.reduce((sum, value) => sum + (value - centre) ** 2, 0);

/** `learn` computes a constant from the fit's rows, or recalls it for new ones. */
export function orthogonalPolynomials(
  values: Float64Array,
  degree: number,
  learn: (compute: () => number) => number,
): Float64Array[] {
  const centre = learn(() => mean(values));
  const x = values.map((value) => value - centre);
  const columns: Float64Array[] = [];
  let before = new Float64Array(x.length);
  let current = new Float64Array(x.length).fill(learn(() => 1 / Math.sqrt(x.length)));
  let norm = 0;
  while (columns.length < degree) {
    const shift = learn(() => current.reduce((sum, value, row) => sum + x[row] * value * value, 0));
    const next = current.map((value, row) => (x[row] - shift) * value - norm * before[row]);
    norm = learn(() => Math.sqrt(sumOfSquares(next)));
    [before, current] = [current, next.map((value) => value / norm)];
    columns.push(current);
  }
  return columns;
}
