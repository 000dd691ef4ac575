/** What a reader has to say besides its result. */
export interface Remarks {
  /** What was assumed. */
  readonly notes: string[];
  /** What could change a conclusion. */
  readonly warnings: string[];
}

/** Warns of each of these options that was given. `reason` completes "… has no effect, because". */
export function warnOfIdle<Options>(
  options: Options,
  names: readonly (keyof Options & string)[],
  reason: string,
  source: string,
  { warnings }: Remarks,
): void {
  for (const name of names)
    if (options[name] !== undefined)
      warnings.push(`${source}: the option "${name}" has no effect, because ${reason}.`);
}
