// TIFF's LZW. The decoder of geotiff.js grows plain arrays, and on a damaged block it can do so without end.

const [CLEAR, END, FIRST_ENTRY] = [256, 257, 258];
const MOST_BITS = 12;

/** Gives at most `size` bytes, and fewer if the block is cut short or damaged. */
export function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  // Each entry of the dictionary is a stretch of the output: one string, and the first byte of the next.
  const starts = new Int32Array((1 << MOST_BITS) + 1);
  let [next, bits, written, held, heldBits] = [FIRST_ENTRY, 9, 0, 0, 0];
  for (let read = 0; written < size;) {
    for (; heldBits < bits && read < input.length; heldBits += 8) held = (held << 8) | input[read++];
    if (heldBits < bits) break;
    heldBits -= bits;
    const code = (held >>> heldBits) & ((1 << bits) - 1);
    if (code === CLEAR) {
      next = FIRST_ENTRY;
      bits = 9;
      continue;
    }
    if (code === END || code >= next) break;
    starts[next] = written;
    if (code < CLEAR) output[written++] = code;
    else {
      const last = starts[code + 1];
      for (let from = starts[code]; from <= last && written < size;) output[written++] = output[from++];
    }
    if (next < 1 << MOST_BITS) next++;
    if (next === 1 << bits && bits < MOST_BITS) bits++;
  }
  return output.subarray(0, written);
}
