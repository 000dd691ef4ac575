// The warnings that the manual's examples may give. Any other is false, or shows a fault in the example.

/** Those that an example means to show. */
const MEANT = [
  /^Neighbouring sites \(by x, y\) are more alike than the model allows/,
  /^The model misses a curve along "WatrCont"/,
];

/** These report on the draws of a short or unseeded run, and so may come and go. */
const OF_THE_DRAWS = [
  /^The fit has not converged/,
  /^In \d+ of \d+ folds the chains disagree/,
  /trajectories after the warm-up diverged/,
  /Pareto k is above 0\.7/,
  /^The mean of .* is carried off by a few draws/,
];

export const unexpected = (warnings: readonly string[]) =>
  warnings.filter((text) => ![...MEANT, ...OF_THE_DRAWS].some((pattern) => pattern.test(text)));
