// From planes to colours (11.8).

import { allocate } from "../limits.js";
import { clamp, imul } from "../notation.js";

/** @import { Grid } from "./grid.js" */

/** @type {(total: number) => number} */
const toSample = (total) => clamp(128 + ((512 + total) >> 10), 0, 255);

/**
 * @param {Grid} grid
 * @param {Int16Array[]} planes One or three.
 * @param {number[]} matrix Row by row.
 * @returns {Int32Array} The colour of each pixel, row by row.
 */
export function toColours({ width, height, stride, first, end }, planes, matrix) {
  const colours = allocate(Int32Array, width * height, "limit-layer");
  const [p0, p1, p2] = planes;
  const [m0, m1, m2, m3, m4, m5, m6, m7, m8] = matrix;
  for (let row = first, to = 0; row < end; row += stride) {
    if (planes.length === 1) {
      for (let at = row; at < row + width; at++) colours[to++] = toSample(imul(m0, p0[at]));
      continue;
    }
    for (let at = row; at < row + width; at++) {
      const a = p0[at], b = p1[at], c = p2[at];
      colours[to++] =
        toSample(imul(m0, a) + imul(m1, b) + imul(m2, c)) |
        (toSample(imul(m3, a) + imul(m4, b) + imul(m5, c)) << 8) |
        (toSample(imul(m6, a) + imul(m7, b) + imul(m8, c)) << 16);
    }
  }
  return colours;
}
