// The standard normal distribution.

export const normalDensity = (z: number): number => Math.exp(-(z * z) / 2) / Math.sqrt(2 * Math.PI);

/** The probability above z, to about seven digits however small it is. */
export function normalTail(z: number): number {
  if (z < 0) return 1 - normalTail(-z);
  if (z > 4) {
    let fraction = z;
    for (let k = 20; k > 0; k--) fraction = z + k / fraction;
    return normalDensity(z) / fraction;
  }
  let sum = z;
  for (let term = z, k = 3; term > 1e-14 * sum; k += 2) sum += term *= (z * z) / k;
  return 0.5 - normalDensity(z) * sum;
}

/** By Newton's method on the log of the tail, from the start that Tukey's lambda distribution gives. */
export function normalQuantile(probability: number): number {
  if (probability > 0.5) return -normalQuantile(1 - probability);
  if (probability <= 0) return -Infinity;
  let z = 4.91 * ((1 - probability) ** 0.14 - probability ** 0.14);
  for (let change = 1; Math.abs(change) > 1e-6; z += change) {
    const tail = normalTail(z);
    change = (Math.log(tail / probability) * tail) / normalDensity(z);
  }
  return -z;
}
