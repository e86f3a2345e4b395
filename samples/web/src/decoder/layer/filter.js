// The filter (11.8).

import { clamp, imul } from "../notation.js";
import { Gradients, NO_DIRECTION, directionsOf, gradient } from "./gradients.js";
import { MARGIN, MOST_PATCH_SIDE } from "./grid.js";

/** @import { Grid } from "./grid.js" */
/** @import { PatchStream } from "./stream.js" */

const FILTER_CLASSES = 15;
const TAPS = 10;
const PITCH = MOST_PATCH_SIDE + 2 * MARGIN;
const A = 0, B = PITCH, C = 2 * PITCH, D = 3 * PITCH, E = 4 * PITCH;

/** The rows A to E as they were before filtering, with their margins. C is the one in hand. */
const rows = new Int16Array(5 * PITCH);
/** Those of each class in turn. */
const weights = new Int32Array(FILTER_CLASSES * TAPS);

/**
 * Filters the planes in place.
 * @param {PatchStream} stream
 * @param {Grid} grid
 * @param {Int16Array[]} planes
 * @param {number} square
 */
export function filterPlanes(stream, grid, planes, square) {
  for (const plane of planes) grid.extend(plane);
  const classes = classesOf(cellGradients(grid, planes[0]), square);
  for (const plane of planes) {
    const used = readWeights(stream);
    if (used !== 0) filter(grid, plane, classes, used);
  }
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
 * @returns {number} A bit for each class that has weights. The others leave their places alone.
 */
function readWeights(stream) {
  let used = 0;
  for (let n = 0; n < FILTER_CLASSES; n++) {
    if (stream.number(3) === 0) continue;
    used |= 1 << n;
    for (let k = 0; k < TAPS; k++) {
      weights[TAPS * n + k] = clamp(stream.number(k < 4 ? 10 : 11), -127, 127);
    }
  }
  return used;
}

/**
 * @param {Grid} grid
 * @param {Int16Array} p An extended plane.
 * @param {Int16Array} classes
 * @param {number} used
 */
function filter(grid, p, classes, used) {
  const { stride } = grid, cells = grid.halved();
  for (let y = -2 * MARGIN; y < grid.height; y++) {
    for (let row = B; row <= E; row += PITCH) rows.copyWithin(row - PITCH, row, row + stride);
    const below = grid.at(y + MARGIN, -MARGIN);
    rows.set(p.subarray(below, below + stride), E);
    if (y >= 0) filterRow(p, grid.at(y, 0), grid.width, classes, cells.at(y >> 1, 0), used);
  }
}

/** @type {(weight: number, difference: number) => number} */
const tap = (weight, difference) => imul(weight, (difference << 16) >> 16);

/**
 * Filters the two places of a cell at once, since they share their weights and most neighbours.
 * They are c2 and c3. A place too many falls into the margin.
 * @param {Int16Array} p
 * @param {number} at
 * @param {number} width
 * @param {Int16Array} classes
 * @param {number} cell
 * @param {number} used
 */
function filterRow(p, at, width, classes, cell, used) {
  for (let column = 0; column < width; column += 2, cell++) {
    const n = classes[cell] & 15;
    if (((used >> n) & 1) === 0) continue;
    // The masks change nothing, but show the engine that no index can overflow.
    const x = column & (MOST_PATCH_SIDE - 1), k = TAPS * n;
    const a1 = rows[A + x + 1], a2 = rows[A + x + 2];
    const a3 = rows[A + x + 3], a4 = rows[A + x + 4];
    const b0 = rows[B + x], b1 = rows[B + x + 1], b2 = rows[B + x + 2];
    const b3 = rows[B + x + 3], b4 = rows[B + x + 4], b5 = rows[B + x + 5];
    const c0 = rows[C + x], c1 = rows[C + x + 1], c2 = rows[C + x + 2];
    const c3 = rows[C + x + 3], c4 = rows[C + x + 4], c5 = rows[C + x + 5];
    const d0 = rows[D + x], d1 = rows[D + x + 1], d2 = rows[D + x + 2];
    const d3 = rows[D + x + 3], d4 = rows[D + x + 4], d5 = rows[D + x + 5];
    const e1 = rows[E + x + 1], e2 = rows[E + x + 2];
    const e3 = rows[E + x + 3], e4 = rows[E + x + 4];
    const twice2 = c2 << 1, twice3 = c3 << 1;
    let w, left = 16, right = 16;
    left += tap((w = weights[k]), c3 + c1 - twice2);
    right += tap(w, c4 + c2 - twice3);
    left += tap((w = weights[k + 1]), d2 + b2 - twice2);
    right += tap(w, d3 + b3 - twice3);
    left += tap((w = weights[k + 2]), d3 + b1 - twice2);
    right += tap(w, d4 + b2 - twice3);
    left += tap((w = weights[k + 3]), d1 + b3 - twice2);
    right += tap(w, d2 + b4 - twice3);
    left += tap((w = weights[k + 4]), c4 + c0 - twice2);
    right += tap(w, c5 + c1 - twice3);
    left += tap((w = weights[k + 5]), e2 + a2 - twice2);
    right += tap(w, e3 + a3 - twice3);
    left += tap((w = weights[k + 6]), d4 + b0 - twice2);
    right += tap(w, d5 + b1 - twice3);
    left += tap((w = weights[k + 7]), e3 + a1 - twice2);
    right += tap(w, e4 + a2 - twice3);
    left += tap((w = weights[k + 8]), d0 + b4 - twice2);
    right += tap(w, d1 + b5 - twice3);
    left += tap((w = weights[k + 9]), e1 + a3 - twice2);
    right += tap(w, e2 + a4 - twice3);
    p[at + x] = c2 + (left >> 5);
    p[at + x + 1] = c3 + (right >> 5);
  }
}
