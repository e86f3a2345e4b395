// Joining bands (11.7).

import { imul } from "../notation.js";
import { MOST_PATCH_SIDE, wrap } from "./grid.js";

/** @import { Grid } from "./grid.js" */

const LOW_SCALE = 6199, UNSCALED = 4096;

/** One row or column half way through `unlift`: low and high by turns. */
const line = new Int16Array(MOST_PATCH_SIDE);

/**
 * Rows are unlifted from the bands into the result, and then its columns in place. A row or a
 * column too many falls into the margin.
 * @param {Grid} grid
 * @param {Int16Array} bands
 * @param {Grid} finer
 * @param {Int16Array} joined Where the result goes.
 */
export function joinBands(grid, bands, finer, joined) {
  const { width, height, size } = grid;
  for (let y = 0; y < 2 * height; y++) {
    const odd = y & 1, at = 2 * odd * size + grid.at(y >> 1, 0);
    startLine(bands, at, 1, size, width, odd ? UNSCALED : LOW_SCALE);
    finishLine(joined, finer.at(y, 0), 1, width);
  }
  const { stride } = finer;
  for (let at = finer.first; at < finer.first + finer.width; at++) {
    startLine(joined, at, 2 * stride, stride, height, UNSCALED);
    finishLine(joined, at, stride, height);
  }
}

// Each of these makes a `subtract` from low and then one from high, in a single pass. A source
// gives the same share of `change` to two targets, and both shares to one at the end of the line.

/**
 * @param {Int16Array} p
 * @param {number} at The first low place.
 * @param {number} next From a low place to the next.
 * @param {number} apart From a low place to its high one.
 * @param {number} count Of low places.
 * @param {number} scale Of the low places, in 4096.
 */
function startLine(p, at, next, apart, count, scale) {
  let high = p[at + apart], highShare = imul(29066, high) >> 16;
  let low = (line[0] = wrap(((imul(p[at], scale) + 2048) >> 12) - 2 * highShare - 1));
  let lowShare = (low + (imul(-7674, low) >> 16)) | 0;
  const last = 2 * count - 1;
  for (let k = 1; k < last; k = (k + 2) | 0) {
    at = (at + next) | 0;
    const nextHigh = p[(at + apart) | 0], nextHighShare = imul(29066, nextHigh) >> 16;
    low = wrap(((imul(p[at], scale) + 2048) >> 12) - highShare - nextHighShare - 1);
    const nextLowShare = (low + (imul(-7674, low) >> 16)) | 0;
    line[k] = high - lowShare - nextLowShare - 1;
    line[(k + 1) | 0] = low;
    high = nextHigh;
    highShare = nextHighShare;
    lowShare = nextLowShare;
  }
  line[last] = high - 2 * lowShare - 1;
}

/**
 * @param {Int16Array} p
 * @param {number} at
 * @param {number} next From a place of the result to the next.
 * @param {number} count Of low places.
 */
function finishLine(p, at, next, count) {
  let high = line[1], highShare = imul(-3472, high) >> 16;
  let low = (p[at] = wrap(line[0] - 2 * highShare - 1));
  let lowShare = ((imul(27123, low) >> 16) - (low << 1)) | 0;
  for (let k = 2, end = 2 * count; k < end; k = (k + 2) | 0) {
    const nextHigh = line[k | 1], nextHighShare = imul(-3472, nextHigh) >> 16;
    low = wrap(line[k] - highShare - nextHighShare - 1);
    const nextLowShare = ((imul(27123, low) >> 16) - (low << 1)) | 0;
    p[(at = (at + next) | 0)] = high - lowShare - nextLowShare - 1;
    p[(at = (at + next) | 0)] = low;
    high = nextHigh;
    highShare = nextHighShare;
    lowShare = nextLowShare;
  }
  p[at + next] = high - 2 * lowShare - 1;
}
