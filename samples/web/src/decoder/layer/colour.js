// From planes to colours (11.8).

import { allocate } from "../limits.js";
import { imul } from "../notation.js";

/** @import { Grid } from "./grid.js" */

/** @param {number} total */
function toSample(total) {
  const sample = (total + 512 + (128 << 10)) >> 10;
  return sample >>> 8 === 0 ? sample : 255 & ~(sample >> 31);
}

/**
 * @param {Grid} grid
 * @param {Int16Array[]} planes One or three.
 * @param {number[]} matrix Row by row.
 * @returns {Int32Array} The colour of each pixel, row by row.
 */
export function toColours({ width, height, stride, first, end }, planes, matrix) {
  const colours = allocate(Int32Array, width * height, "limit-layer");
  for (let row = first, to = 0; row < end; row += stride, to += width) {
    (planes.length === 1 ? greyRow : colourRow)(planes, matrix, row, row + width, colours, to);
  }
  return colours;
}

/**
 * @callback Row
 * @param {Int16Array[]} planes
 * @param {number[]} matrix
 * @param {number} at
 * @param {number} end
 * @param {Int32Array} colours
 * @param {number} to
 * @returns {void}
 */

/** @type {Row} */
function greyRow([plane], [m], at, end, colours, to) {
  for (; at < end; at++) colours[to++] = toSample(imul(m, plane[at]));
}

/** @type {Row} */
function colourRow(planes, matrix, at, end, colours, to) {
  const p0 = planes[0], p1 = planes[1], p2 = planes[2];
  const m0 = matrix[0] | 0, m1 = matrix[1] | 0, m2 = matrix[2] | 0;
  const m3 = matrix[3] | 0, m4 = matrix[4] | 0, m5 = matrix[5] | 0;
  const m6 = matrix[6] | 0, m7 = matrix[7] | 0, m8 = matrix[8] | 0;
  for (; at < end; at++) {
    const a = p0[at], b = p1[at], c = p2[at];
    colours[to++] =
      toSample(imul(m0, a) + imul(m1, b) + imul(m2, c)) |
      (toSample(imul(m3, a) + imul(m4, b) + imul(m5, c)) << 8) |
      (toSample(imul(m6, a) + imul(m7, b) + imul(m8, c)) << 16);
  }
}
