let collator: Intl.Collator | undefined;

/** The first call loads a locale, which takes as long as building a small model. */
export const loadCollator = (): Intl.Collator => (collator ??= new Intl.Collator('en-US'));

/** The order of R's sort() in an English locale (a, A, b, B), whatever this machine's locale is. */
export function compareAsR(first: string, second: string): number {
  return loadCollator().compare(first, second) || Number(first > second) - Number(first < second);
}
