import { type Pausable, repeat } from '../work/turns';

/** Numbers the distinct labels from 0, as they first come. `firsts` holds where each first came. */
export function* categorise(
  count: number,
  labelAt: (index: number) => string | null,
): Pausable<{ codes: Int32Array; firsts: number[] }> {
  const [known, codes] = [new Map<string | null, number>(), new Int32Array(count)];
  const firsts: number[] = [];
  yield* repeat(count, 128, (index) => {
    const label = labelAt(index);
    const code = known.get(label) ?? firsts.push(index) - 1;
    known.set(label, (codes[index] = code));
  });
  return { codes, firsts };
}
