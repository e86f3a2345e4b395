// Has the kernel compress the rows of a PNG quickly, for a picture that is only shown.

import { loadKernel } from "../decoder/quick/kernel-tile.js";

/**
 * What kernel/deflate.ts exports. Its variables are addresses.
 * @typedef {{ memory: WebAssembly.Memory, nextRow: { value: number }, output: { value: number } }
 *   & Record<"startRows" | "deflateRow" | "emptyOutput" | "finishRows",
 *     (...numbers: number[]) => number>} Deflater
 */

const PIECE_BYTES = 2 ** 18;
/** The checksum of a wider row could overflow. */
const MOST_WIDTH = 2 ** 20;

/**
 * @param {Iterable<Uint8ClampedArray>} strips Whole rows, in RGBA.
 * @param {number} width
 * @param {number[]} samples Which of the four of a pixel to keep.
 * @returns {Uint8Array[] | null} The pieces of a zlib stream, or null if the kernel cannot do it.
 */
export function quickZlib(strips, width, samples) {
  const kernel = /** @type {Deflater | null} */ (/** @type {unknown} */ (loadKernel()));
  if (!kernel || width > MOST_WIDTH) return null;
  const order = samples.reduceRight((packed, sample) => (packed << 8) | sample, -1);
  kernel.startRows(width, samples.length, order, PIECE_BYTES);
  const memory = new Uint8Array(kernel.memory.buffer), output = kernel.output.value, pieces = [];
  for (const { buffer, byteOffset, length } of strips) {
    for (let start = 0; start < length; start += 4 * width) {
      memory.set(new Uint8Array(buffer, byteOffset + start, 4 * width), kernel.nextRow.value);
      const written = kernel.deflateRow();
      if (written < PIECE_BYTES) continue;
      pieces.push(memory.slice(output, output + written));
      kernel.emptyOutput();
    }
  }
  return [...pieces, memory.slice(output, output + kernel.finishRows())];
}
