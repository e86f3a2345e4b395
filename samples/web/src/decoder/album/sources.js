// The sources of a referring frame, as they lie on the rows above it (12.5).

import { refuse } from "../errors.js";
import { allocate } from "../limits.js";
import { byte, ceil, min, sum } from "../notation.js";
import { Inflater } from "../zlib.js";

/** @import { Sources } from "../quick/plane.js" */
/** @import { Pixels } from "./referring.js" */

/**
 * @param {Pixels[]} sources
 * @param {number} W
 * @param {number} filler
 * @returns {Sources | undefined}
 */
export function layOut(sources, W, filler) {
  if (sources.length === 0) return undefined;
  const R = sum(sources.map(({ width, height }) => ceil(width / W) * height));
  if (R > 2 ** 15 || R * W > 2 ** 24) {
    refuse("sources", `the sources cannot take ${R} rows of ${W} pixels`);
  }
  const rows = allocate(Int32Array, R * W).fill(filler);
  let top = R;
  for (const { width, height, pixels } of sources) {
    for (let left = 0; left < width; left += W) {
      top -= height;
      const columns = min(W, width - left);
      for (let y = 0; y < height; y++) {
        const from = y * width + left, to = (top + y) * W;
        for (let x = 0; x < columns; x++) rows[to + x] |= pixels[from + x];
      }
    }
  }
  return { rows, firstHeight: sources[0].height };
}

/**
 * @param {Pixels} source
 * @param {Uint8Array} colours The field of that name.
 * @returns {Pixels}
 */
export function recoloured(source, colours) {
  const { pixels, form: { mode: { valueBytes } } } = source;
  const listed = distinct(pixels), count = listed.length;
  const size = valueBytes === 3 ? 4 : valueBytes, expected = count * size;
  const refuseSize = () => refuse("colours", `there are not ${count} other colours`);
  const planes = new Inflater(colours, (n) => n > expected && refuseSize()).inflate();
  if (planes.length < expected) refuseSize();

  const others = allocate(Int32Array, count);
  for (let k = 0; k < size; k++) {
    for (let place = 0, change = 0; place < count; place++) {
      change = (change + planes[k * count + place]) & 255;
      others[place] |= ((byte(listed[place], k) + change) & 255) << (8 * k);
    }
  }
  let last = ~pixels[0], other = 0;
  const replace = (/** @type {number} */ pixel) =>
    pixel === last ? other : (other = others[placeIn(listed, (last = pixel) >>> 0)]);
  return { ...source, pixels: pixels.map(replace) };
}

/**
 * Lists the distinct pixels in ascending order, as unsigned numbers.
 * @param {Int32Array} pixels
 */
function distinct(pixels) {
  const listed = allocate(Uint32Array, pixels.length);
  listed.set(pixels);
  // Most pixels repeat the one before them, so there is far less to sort without those.
  return withoutRepeats(withoutRepeats(listed).sort());
}

/** @param {Uint32Array} numbers They are changed in place. */
function withoutRepeats(numbers) {
  let count = 1;
  for (let i = 1; i < numbers.length; i++) {
    if (numbers[i] !== numbers[count - 1]) numbers[count++] = numbers[i];
  }
  return numbers.subarray(0, count);
}

/**
 * @param {Uint32Array} listed They ascend, and include `pixel`.
 * @param {number} pixel
 */
function placeIn(listed, pixel) {
  let low = 0;
  for (let high = listed.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (listed[middle] < pixel) low = middle + 1;
    else high = middle;
  }
  return low;
}
