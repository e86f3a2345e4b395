// The filter (11.8).

import { clamp, imul } from "../notation.js";
import { Gradients, NO_DIRECTION, directionsOf, gradient } from "./gradients.js";
import { wrap } from "./grid.js";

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
    const row = grid.at(y, 0), cellRow = cells.at(y >> 1, 0);
    for (let x = 0, { width, stride } = grid; x < width; x++) {
      const w = weights[classes[cellRow + (x >> 1)]];
      if (w !== null) filtered[row + x] = filterPlace(p, row + x, stride, w);
    }
  }
}

/**
 * @param {Int16Array} p
 * @param {number} at
 * @param {number} stride
 * @param {Int32Array} w
 * @returns {number}
 */
function filterPlace(p, at, stride, w) {
  const twice = 2 * p[at];
  const s = at + stride, ss = s + stride, n = at - stride, nn = n - stride;
  const total =
    16 +
    imul(w[0], wrap(p[at + 1] + p[at - 1] - twice)) +
    imul(w[1], wrap(p[s] + p[n] - twice)) +
    imul(w[2], wrap(p[s + 1] + p[n - 1] - twice)) +
    imul(w[3], wrap(p[s - 1] + p[n + 1] - twice)) +
    imul(w[4], wrap(p[at + 2] + p[at - 2] - twice)) +
    imul(w[5], wrap(p[ss] + p[nn] - twice)) +
    imul(w[6], wrap(p[s + 2] + p[n - 2] - twice)) +
    imul(w[7], wrap(p[ss + 1] + p[nn - 1] - twice)) +
    imul(w[8], wrap(p[s - 2] + p[n + 2] - twice)) +
    imul(w[9], wrap(p[ss - 1] + p[nn + 1] - twice));
  return p[at] + (total >> 5);
}
