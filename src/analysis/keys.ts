export function scrambled(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return (word ^ (word >>> 16)) >>> 0;
}

/** A 53-bit hash. A new unit's random stream hangs on its name, so that every block of sites gives it the same. */
export function keyOf(name: string): number {
  let [low, high] = [1, 2];
  for (let at = 0; at < name.length; at++) {
    low = scrambled(low + name.charCodeAt(at) + 0x9e3779b9);
    high = scrambled(high + low);
  }
  return (high >>> 11) * 2 ** 32 + low;
}
