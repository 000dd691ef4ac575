import type { Fit } from '../fit/fit';

/** A run was aborted through its signal, whose reason is the `cause`. */
export class SamplingAborted extends Error {
  override readonly name: string = 'AbortError';

  /** What had been sampled. It can be saved, and `resume` takes it on. */
  readonly fit: Fit;

  /** @internal */
  constructor(fit: Fit, cause: unknown) {
    super('Sampling was aborted.', { cause });
    this.fit = fit;
  }
}
