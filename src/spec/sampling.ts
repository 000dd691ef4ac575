// What the core's sampling operations take and give.

/** An object that lives in the core until it is released or collected. */
export interface Handle {
  readonly __handle: never;
}

/** The operation `prepare` takes `{ spec }`, checks it and does the set-up that all chains share. */
export interface PrepareOutput {
  readonly model: Handle;
}

/**
 * The operation `advance` takes chains on to sweep `until`. It keeps no state, and how a run is cut into
 * calls never changes a draw. Sweep s, counted from 1, is recorded if s > warmup and thin divides
 * s − warmup; quantities that grow with the sites only if siteThin, a multiple of thin, does too.
 */
export interface AdvanceInput {
  readonly model: Handle;
  /** A whole number below 2⁵³. */
  readonly seed: number;
  readonly warmup: number;
  readonly until: number;
  readonly thin: number;
  readonly siteThin: number;
  /** `id` keys a chain's random streams. A chain without `state` starts at sweep 0. */
  readonly chains: readonly { readonly id: number; readonly state?: Uint8Array }[];
}
export interface AdvanceOutput {
  readonly chains: readonly ChainOutput[];
}
export interface ChainOutput {
  readonly state: Uint8Array;
  /** Empty if no sweep was recorded. */
  readonly quantities: readonly Quantity[];
  /** Per level; constant after warm-up. */
  readonly factors: readonly number[];
  /** Since warm-up ended: the mean acceptance probability of the Hamiltonian step, and its size. */
  readonly acceptance: number;
  readonly stepSize: number;
  /** Since warm-up ended: the trajectories whose energy ran away. */
  readonly divergences: number;
}

/**
 * Draws in C order, [draw, ...shape]. With r the level's index, and * marking those that follow siteThin:
 *
 *   Beta [row, species]        for the original X, then the reduced-rank columns; 0 where switched off
 *   Gamma [row, trait], V [row, row], rho []                          hierarchical niches
 *   curveScale [curve], deviationScale [curve]                        their curves
 *   sigmas_preds [row], cor_preds [row, row], z_preds [row, species]  correlated niches
 *   included [switch]          0 or 1: the groups of each selection entry in turn
 *   wRRR [rank, covariate]     for the original XRRR; PsiRRR [rank, covariate], DeltaRRR [rank]
 *   For each parameter of src/families that some species has, by its drawName and its regression's effects:
 *     NAME [species]           1, or 0 for a probability, where a species has none or it follows covariates
 *     NAMEScale [pool]         one for each pooled family, in the order of their first species
 *     EFFECTS [column, species]   0 for species without them
 *   Lambda.r [factor, covariate, species]  as they enter L, so with sigma_L; one covariate without xData
 *   Eta.r* [factor, unit], alpha.r [factor], EtaKnots.r* [factor, knot]
 *   Psi.r* [factor, covariate, species], Delta.r [factor, covariate]   shrinkage loadings
 *   scale.r [], psi.r [species]   exchangeable loadings, whose one range stands in alpha.r for each factor
 *   tau.r []                   their range in time, where they have one
 *   sigma_L.r []               triangular loadings, whose signs are left as sampled
 *   a* [group], a_bar [], sigma_a []                                  L gains a_bar + sigma_a · a
 *   paramRandom* [group, species], RandomVar [], RandomCommSp []
 *
 * A second predictor has its own Beta, Gamma, V and what else belongs to its species, with Presence or Detection
 * after the name: BetaPresence, LambdaPresence.r, scalePresence.r, GammaDetection.
 */
export interface Quantity {
  readonly name: string;
  readonly shape: readonly number[];
  readonly growsWithSites: boolean;
  /** The number of draws, which may be 0 for a quantity that grows with the sites. */
  readonly count: number;
  readonly values: Float32Array;
}

/** A quantity as a fit holds it. A chain with fewer factors than another is padded with zeros. */
export interface StoredQuantity {
  readonly name: string;
  readonly shape: readonly number[];
  readonly growsWithSites: boolean;
  /** Per chain, [draw, ...shape] in C order. */
  readonly chains: readonly Float32Array[];
}

/** Evenly spaced draws of each chain. */
export interface DrawRange {
  readonly first: number;
  readonly every: number;
  readonly count: number;
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}
