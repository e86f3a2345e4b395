// Joining bands (11.7).

import { imul } from "../notation.js";
import { wrap } from "./grid.js";

/** @import { Grid } from "./grid.js" */

/**
 * @param {Grid} grid
 * @param {Int16Array} bands They are used up.
 * @param {Grid} finer
 * @param {Int16Array} joined Where the result goes.
 */
export function joinBands(grid, bands, finer, joined) {
  const [band0, band1, band2, band3] = [0, 1, 2, 3].map((band) => grid.band(bands, band));
  scaleLowBand(grid, band0);
  const { width, height, stride } = grid;
  for (let y = 0; y < height; y++) {
    unlift(band2, band3, grid.at(y, 0), grid.at(y, width - 1), 1);
    unlift(band0, band1, grid.at(y, 0), grid.at(y, width - 1), 1);
  }
  for (let x = 0; x < width; x++) {
    unlift(band1, band3, grid.at(0, x), grid.at(height - 1, x), stride);
    unlift(band0, band2, grid.at(0, x), grid.at(height - 1, x), stride);
  }
  interleave(grid, band0, band1, finer, joined, 0);
  interleave(grid, band2, band3, finer, joined, 1);
}

/**
 * @param {Grid} grid
 * @param {Int16Array} low
 */
function scaleLowBand({ first, end }, low) {
  for (let at = first; at < end; at++) low[at] = (imul(low[at], 6199) + 2048) >> 12;
}

/**
 * Unlifts one row or column.
 * @param {Int16Array} low
 * @param {Int16Array} high
 * @param {number} start
 * @param {number} last
 * @param {number} next The offset of `[j, i]`.
 */
function unlift(low, high, start, last, next) {
  subtractBoth(low, high, start, last, next, 29066, 1, -7674);
  subtractBoth(low, high, start, last, next, -3472, -2, 27123);
}

/**
 * A `subtract` from `low` and then one from `high`, in a single pass. Each source gives the same
 * share of `change` to two targets, and both shares to one at the end of the line.
 * @param {Int16Array} low
 * @param {Int16Array} high
 * @param {number} start
 * @param {number} last
 * @param {number} next
 * @param {number} lowFraction The `fraction` of the first, whose `whole` is 0.
 * @param {number} whole
 * @param {number} fraction
 */
function subtractBoth(low, high, start, last, next, lowFraction, whole, fraction) {
  let highShare = imul(lowFraction, high[start]) >> 16;
  let value = (low[start] = wrap(low[start] - 2 * highShare - 1));
  let lowShare = (imul(whole, value) + (imul(fraction, value) >> 16)) | 0;
  for (let at = start, ahead; at < last; at = ahead) {
    ahead = (at + next) | 0;
    const nextHighShare = imul(lowFraction, high[ahead]) >> 16;
    value = low[ahead] = wrap(low[ahead] - highShare - nextHighShare - 1);
    const nextLowShare = (imul(whole, value) + (imul(fraction, value) >> 16)) | 0;
    high[at] -= lowShare + nextLowShare + 1;
    highShare = nextHighShare;
    lowShare = nextLowShare;
  }
  high[last] -= 2 * lowShare + 1;
}

/**
 * Makes the even or the odd rows. A row or a column too many falls into the margin.
 * @param {Grid} grid
 * @param {Int16Array} low
 * @param {Int16Array} high
 * @param {Grid} finer
 * @param {Int16Array} joined
 * @param {number} odd
 */
function interleave(grid, low, high, finer, joined, odd) {
  for (let y = 0; y < grid.height; y++) {
    let from = grid.at(y, 0), at = finer.at(2 * y + odd, 0);
    for (const end = from + grid.width; from < end; from++, at += 2) {
      joined[at] = low[from];
      joined[at + 1] = high[from];
    }
  }
}
