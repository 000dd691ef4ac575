let collator: Intl.Collator | undefined;

/** The order of R's sort() in an English locale (a, A, b, B), whatever this machine's locale is. */
export function compareAsR(first: string, second: string): number {
  collator ??= new Intl.Collator('en-US');
  return collator.compare(first, second) || Number(first > second) - Number(first < second);
}
