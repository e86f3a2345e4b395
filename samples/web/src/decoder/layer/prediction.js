// Prediction (11.5).

import { clamp, imul, max } from "../notation.js";
import { NO_DIRECTION, gradient, smooth } from "./gradients.js";
import { EDGE } from "./tables.js";

/** @import { Gradients } from "./gradients.js" */
/** @import { Grid } from "./grid.js" */

const EDGE_WEIGHTS = Int32Array.from(EDGE.flat(2));
const BAND_2_AT = EDGE[0].flat().length;
const BAND_3_AT = BAND_2_AT + EDGE[1].flat().length;

/**
 * Weighs the pairs of a window around the place `at`, with the weights from `k` on.
 * @typedef {(p: Int16Array, at: number, stride: number, k: number) => number} Window
 */

/** @type {Window} Rows -1..1 and columns -1..2. */
function wide(p, at, stride, k) {
  const up = (at - stride) | 0, down = (at + stride) | 0;
  return (
    imul(p[(up - 1) | 0] + p[(down + 2) | 0], EDGE_WEIGHTS[k]) +
    imul(p[up] + p[(down + 1) | 0], EDGE_WEIGHTS[k + 1]) +
    imul(p[(up + 1) | 0] + p[down], EDGE_WEIGHTS[k + 2]) +
    imul(p[(up + 2) | 0] + p[(down - 1) | 0], EDGE_WEIGHTS[k + 3]) +
    imul(p[(at - 1) | 0] + p[(at + 2) | 0], EDGE_WEIGHTS[k + 4]) +
    imul(p[at] + p[(at + 1) | 0], EDGE_WEIGHTS[k + 5])
  ) | 0;
}

/** @type {Window} Rows -1..2 and columns -1..1. */
function tall(p, at, stride, k) {
  const up = (at - stride) | 0, down = (at + stride) | 0, last = (down + stride) | 0;
  return (
    imul(p[(up - 1) | 0] + p[(last + 1) | 0], EDGE_WEIGHTS[k]) +
    imul(p[up] + p[last], EDGE_WEIGHTS[k + 1]) +
    imul(p[(up + 1) | 0] + p[(last - 1) | 0], EDGE_WEIGHTS[k + 2]) +
    imul(p[(at - 1) | 0] + p[(down + 1) | 0], EDGE_WEIGHTS[k + 3]) +
    imul(p[at] + p[down], EDGE_WEIGHTS[k + 4]) +
    imul(p[(at + 1) | 0] + p[(down - 1) | 0], EDGE_WEIGHTS[k + 5])
  ) | 0;
}

/** @type {Window} Rows 0..1 and columns -2..1. */
function shallow(p, at, stride, k) {
  const down = (at + stride) | 0;
  return (
    imul(p[(at - 2) | 0] + p[(down + 1) | 0], EDGE_WEIGHTS[k]) +
    imul(p[(at - 1) | 0] + p[down], EDGE_WEIGHTS[k + 1]) +
    imul(p[at] + p[(down - 1) | 0], EDGE_WEIGHTS[k + 2]) +
    imul(p[(at + 1) | 0] + p[(down - 2) | 0], EDGE_WEIGHTS[k + 3])
  ) | 0;
}

/** @type {Window} Rows -1..2 and columns -1..2. */
function large(p, at, stride, k) {
  const up = (at - stride) | 0, down = (at + stride) | 0, last = (down + stride) | 0;
  return (
    imul(p[(up - 1) | 0] + p[(last + 2) | 0], EDGE_WEIGHTS[k]) +
    imul(p[up] + p[(last + 1) | 0], EDGE_WEIGHTS[k + 1]) +
    imul(p[(up + 1) | 0] + p[last], EDGE_WEIGHTS[k + 2]) +
    imul(p[(up + 2) | 0] + p[(last - 1) | 0], EDGE_WEIGHTS[k + 3]) +
    imul(p[(at - 1) | 0] + p[(down + 2) | 0], EDGE_WEIGHTS[k + 4]) +
    imul(p[at] + p[(down + 1) | 0], EDGE_WEIGHTS[k + 5]) +
    imul(p[(at + 1) | 0] + p[down], EDGE_WEIGHTS[k + 6]) +
    imul(p[(at + 2) | 0] + p[(down - 1) | 0], EDGE_WEIGHTS[k + 7])
  ) | 0;
}

/**
 * Predicts a band of the first channel.
 * @param {Grid} grid
 * @param {Int16Array} bands
 * @param {number} band
 * @param {Int16Array} directions
 */
export function predictAlongEdges(grid, bands, band, directions) {
  const { size, stride, first, end } = grid;
  grid.extend(grid.band(bands, band - 1));
  for (let at = first, to = band * size + first; at < end; at++, to++) {
    const d = directions[at];
    if (d === NO_DIRECTION) continue;
    let total;
    if (band === 1) {
      total = wide(bands, at, stride, 6 * d);
    } else if (band === 2) {
      const k = BAND_2_AT + 10 * d;
      total = tall(bands, at, stride, k) + shallow(bands, at + size, stride, k + 6);
    } else {
      const k = BAND_3_AT + 20 * d;
      total = large(bands, at, stride, k) + tall(bands, at + size, stride, k + 8) +
        wide(bands, at + 2 * size, stride, k + 14);
    }
    bands[to] = (total + 128) >> 8;
  }
}

/**
 * @param {Gradients} gradients
 * @param {Int16Array} low Band 0 of a later channel.
 * @param {number} square
 * @param {number} trust
 * @param {Int32Array[]} scratch Two planes.
 * @returns {Int16Array} `(trust * slope) >> 4` at each place.
 */
export function gainsOf({ grid, gx, gy, energy }, low, square, trust, [products, along]) {
  const { stride, first, end } = grid;
  grid.extend(low);
  for (let at = first; at < end; at++) {
    const across = gradient(low[at + 1] - low[at - 1]);
    const down = gradient(low[(at + stride) | 0] - low[(at - stride) | 0]);
    products[at] = imul(gx[at], across) + imul(gy[at], down);
  }
  smooth(grid, products, along);
  const gains = grid.shorts();
  for (let at = first; at < end; at++) {
    const slope = ((along[at] << 8) / max(1, (energy[at] + (square >> 3)) | 0)) | 0;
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
