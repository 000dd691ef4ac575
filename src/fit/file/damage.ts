/** What is wrong inside a file. The loader turns it into an InputError that names the file. */
export class Damage extends Error {
  constructor(
    detail: string,
    readonly kind: 'foreign' | 'truncated' | 'altered' | 'newer' | 'swollen' = 'altered',
  ) {
    super(detail);
  }
}
