// The filter (11.8).

import { clamp, imul } from "../notation.js";
import { Gradients, NO_DIRECTION, directionsOf, gradient } from "./gradients.js";

/** @import { Grid } from "./grid.js" */
/** @import { PatchStream } from "./stream.js" */

const FILTER_CLASSES = 15;
const TAPS = 10;

/**
 * @param {PatchStream} stream
 * @param {Grid} grid
 * @param {Int16Array[]} planes
 * @param {number} square
 * @returns {Int16Array[]}
 */
export function filterPlanes(stream, grid, planes, square) {
  for (const plane of planes) grid.extend(plane);
  const classes = classesOf(cellGradients(grid, planes[0]), square);
  return planes.map((plane) => {
    const weights = Array.from({ length: FILTER_CLASSES }, () => readWeights(stream));
    const filtered = grid.shorts();
    filtered.set(plane);
    if (weights.some(Boolean)) filter(grid, plane, classes, weights, filtered);
    return filtered;
  });
}

/**
 * @param {Grid} grid
 * @param {Int16Array} p An extended plane.
 * @returns {Gradients}
 */
function cellGradients(grid, p) {
  const { stride } = grid;
  const cells = grid.halved();
  const gx = cells.shorts(), gy = cells.shorts();
  for (let y = 0; y < cells.height; y++) {
    let cell = cells.at(y, 0), at = grid.at(2 * y, 0);
    for (const end = cell + cells.width; cell < end; cell++, at += 2) {
      const falling = p[at + stride + 1] - p[at], rising = p[at + 1] - p[at + stride];
      gx[cell] = gradient(falling + rising);
      gy[cell] = gradient(falling - rising);
    }
  }
  return new Gradients(cells, gx, gy);
}

/**
 * @param {Gradients} gradients
 * @param {number} square
 * @returns {Int16Array} The class of each cell.
 */
function classesOf(gradients, square) {
  const { grid, energy } = gradients;
  const classes = directionsOf(gradients, square >> 8, 12);
  for (let at = grid.first, { end } = grid; at < end; at++) {
    const d = classes[at];
    const busy = +(energy[at] > square >> 3) + +(energy[at] > (3 * square) >> 1);
    classes[at] = (d === NO_DIRECTION ? 0 : 1 + (d >> 1)) + 5 * busy;
  }
  return classes;
}

/**
 * @param {PatchStream} stream
 * @returns {Int32Array | null} The weights of a class, unless it leaves its places as they are.
 */
function readWeights(stream) {
  if (stream.number(3) === 0) return null;
  return new Int32Array(TAPS).map((_, k) => clamp(stream.number(k < 4 ? 10 : 11), -127, 127));
}

/**
 * @param {Grid} grid
 * @param {Int16Array} p An extended plane.
 * @param {Int16Array} classes
 * @param {(Int32Array | null)[]} weights
 * @param {Int16Array} filtered
 */
function filter(grid, p, classes, weights, filtered) {
  const cells = grid.halved();
  for (let y = 0; y < grid.height; y++) {
    let cell = cells.at(y >> 1, 0), at = grid.at(y, 0);
    for (const end = cell + cells.width; cell < end; cell++, at += 2) {
      const w = weights[classes[cell]];
      if (w !== null) filterPair(p, at, grid.stride, w, filtered);
    }
  }
}

/** @type {(weight: number, difference: number) => number} */
const tap = (weight, difference) => imul(weight, (difference << 16) >> 16);

/**
 * Filters two places side by side, which share their weights and most of their neighbours. A place
 * too many falls into the margin.
 * @param {Int16Array} p
 * @param {number} at
 * @param {number} stride
 * @param {Int32Array} w
 * @param {Int16Array} filtered
 */
function filterPair(p, at, stride, w, filtered) {
  const s = (at + stride) | 0, ss = (s + stride) | 0, n = (at - stride) | 0, nn = (n - stride) | 0;
  // The rows are a to e and the columns 0 to 5, so the two places are c2 and c3.
  const a1 = p[(nn - 1) | 0], a2 = p[nn], a3 = p[(nn + 1) | 0], a4 = p[(nn + 2) | 0];
  const b0 = p[(n - 2) | 0], b1 = p[(n - 1) | 0], b2 = p[n];
  const b3 = p[(n + 1) | 0], b4 = p[(n + 2) | 0], b5 = p[(n + 3) | 0];
  const c0 = p[(at - 2) | 0], c1 = p[(at - 1) | 0], c2 = p[at];
  const c3 = p[(at + 1) | 0], c4 = p[(at + 2) | 0], c5 = p[(at + 3) | 0];
  const d0 = p[(s - 2) | 0], d1 = p[(s - 1) | 0], d2 = p[s];
  const d3 = p[(s + 1) | 0], d4 = p[(s + 2) | 0], d5 = p[(s + 3) | 0];
  const e1 = p[(ss - 1) | 0], e2 = p[ss], e3 = p[(ss + 1) | 0], e4 = p[(ss + 2) | 0];
  const w0 = w[0], w1 = w[1], w2 = w[2], w3 = w[3], w4 = w[4];
  const w5 = w[5], w6 = w[6], w7 = w[7], w8 = w[8], w9 = w[9];
  const twice2 = c2 << 1;
  const left =
    tap(w0, c3 + c1 - twice2) + tap(w1, d2 + b2 - twice2) +
    tap(w2, d3 + b1 - twice2) + tap(w3, d1 + b3 - twice2) +
    tap(w4, c4 + c0 - twice2) + tap(w5, e2 + a2 - twice2) +
    tap(w6, d4 + b0 - twice2) + tap(w7, e3 + a1 - twice2) +
    tap(w8, d0 + b4 - twice2) + tap(w9, e1 + a3 - twice2);
  const twice3 = c3 << 1;
  const right =
    tap(w0, c4 + c2 - twice3) + tap(w1, d3 + b3 - twice3) +
    tap(w2, d4 + b2 - twice3) + tap(w3, d2 + b4 - twice3) +
    tap(w4, c5 + c1 - twice3) + tap(w5, e3 + a3 - twice3) +
    tap(w6, d5 + b1 - twice3) + tap(w7, e4 + a2 - twice3) +
    tap(w8, d1 + b5 - twice3) + tap(w9, e2 + a4 - twice3);
  filtered[at] = c2 + ((left + 16) >> 5);
  filtered[at + 1] = c3 + ((right + 16) >> 5);
}
