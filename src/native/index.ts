// The one door to the C++ core.
import type { Handle } from '../spec/sampling';

export interface CallOptions {
  readonly signal?: AbortSignal;
  /** The most threads of the shared pool that this call may use at once. */
  readonly threads?: number;
  readonly onProgress?: (share: number) => void;
}

/** Runs an operation off the JavaScript thread. Typed arrays are borrowed: leave them alone until it ends. */
export declare function call<Output>(operation: string, input: object, options?: CallOptions): Promise<Output>;

/** Runs a short operation on the JavaScript thread. */
export declare function callSync<Output>(operation: string, input: object): Output;

export declare function release(handle: Handle): void;
