// Prediction (11.5).

import { clamp, imul, max } from "../notation.js";
import { NO_DIRECTION, gradient, smooth } from "./gradients.js";
import { EDGE } from "./tables.js";

/** @import { Gradients } from "./gradients.js" */
/** @import { Grid } from "./grid.js" */

/** For bands 1 to 3, each window: its band, its first and last row, its first and last column. */
const WINDOWS = [
  [[0, -1, 1, -1, 2]],
  [[0, -1, 2, -1, 1], [1, 0, 1, -2, 1]],
  [[0, -1, 2, -1, 2], [1, -1, 2, -1, 1], [2, -1, 1, -1, 2]],
];
const EDGE_WEIGHTS = EDGE.map((rows) => Int32Array.from(rows.flat()));

/**
 * @param {Grid} grid
 * @param {number} band
 * @returns {Int32Array} The two places of each pair, as offsets from a place of band 0.
 */
function pairsOf({ size, stride }, band) {
  const pairs = [];
  for (const [source, top, bottom, left, right] of WINDOWS[band - 1]) {
    const places = [];
    for (let j = top; j <= bottom; j++) {
      for (let i = left; i <= right; i++) places.push(source * size + j * stride + i);
    }
    for (let k = 0; 2 * k < places.length; k++) {
      pairs.push(places[k], places[places.length - 1 - k]);
    }
  }
  return Int32Array.from(pairs);
}

/**
 * Predicts a band of the first channel.
 * @param {Grid} grid
 * @param {Int16Array} bands
 * @param {number} band
 * @param {Int16Array} directions
 */
export function predictAlongEdges(grid, bands, band, directions) {
  const pairs = pairsOf(grid, band), weights = EDGE_WEIGHTS[band - 1];
  const count = pairs.length >> 1;
  const target = grid.band(bands, band);
  grid.extend(grid.band(bands, band - 1));
  for (let at = grid.first, { end } = grid; at < end; at++) {
    if (directions[at] === NO_DIRECTION) continue;
    let total = 128;
    for (let k = 0, weight = count * directions[at]; k < 2 * count; k += 2, weight++) {
      const pair = bands[(at + pairs[k]) | 0] + bands[(at + pairs[k + 1]) | 0];
      total = (total + imul(pair, weights[weight])) | 0;
    }
    target[at] = total >> 8;
  }
}

/**
 * @param {Gradients} gradients
 * @param {Int16Array} low Band 0 of a later channel.
 * @param {number} square
 * @param {number} trust
 * @returns {Int16Array} `(trust * slope) >> 4` at each place.
 */
export function gainsOf({ grid, gx, gy, energy, scratch: along }, low, square, trust) {
  const { stride, first, end } = grid;
  grid.extend(low);
  for (let at = first; at < end; at++) {
    const across = gradient(low[at + 1] - low[at - 1]);
    const down = gradient(low[at + stride] - low[at - stride]);
    along[at] = imul(gx[at], across) + imul(gy[at], down);
  }
  smooth(grid, along);
  const gains = grid.shorts();
  for (let at = first; at < end; at++) {
    const slope = ((along[at] << 8) / max(1, energy[at] + (square >> 3))) | 0;
    gains[at] = imul(trust, clamp(slope, -1023, 1023)) >> 4;
  }
  return gains;
}

/**
 * Predicts a band of a later channel.
 * @param {Grid} grid
 * @param {Int16Array} band
 * @param {Int16Array} first The same band of the first channel.
 * @param {Int16Array} gains
 */
export function predictFromFirst(grid, band, first, gains) {
  for (let at = grid.first, { end } = grid; at < end; at++) {
    band[at] = (imul(first[at], gains[at]) + 128) >> 8;
  }
}
