// What a verdict is made of.

/** `unsound`: the sampler has not converged. `caution`: a check failed, or could not be made. */
export type Trust = 'sound' | 'caution' | 'unsound';

export interface Reason {
  readonly trust: Trust;
  readonly claim: string;
  readonly detail: string;
}

/** One of the verdict's three questions. */
export interface Answer {
  readonly question: string;
  /** That of its worst reason. */
  readonly trust: Trust;
  /** Worst first. */
  readonly reasons: readonly Reason[];
}

export interface Verdict {
  /** The worst of the three answers. */
  readonly trust: Trust;
  readonly headline: string;
  /** Was it sampled well? Does the model describe the data? Does it predict? */
  readonly sampling: Answer;
  readonly description: Answer;
  readonly prediction: Answer;
  /** Those of all three, worst first. */
  readonly reasons: readonly Reason[];
}

/** @internal */
export const caution = (claim: string, detail: string): Reason => ({ trust: 'caution', claim, detail });
