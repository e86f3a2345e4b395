// Gradients (11.4).

import { abs, clamp, imul, max, min } from "../notation.js";

/** @import { Grid } from "./grid.js" */

export const NO_DIRECTION = 8;

/** @type {(difference: number) => number} */
export const gradient = (difference) => clamp(difference >> 2, -1023, 1023);

/**
 * Smooths a plane in place.
 * @param {Grid} grid
 * @param {Int32Array} p
 * @returns {Int32Array}
 */
export function smooth(grid, p) {
  const { width, stride, first, end } = grid;
  grid.extend(p);
  // For each column, the sum across of the row above, and that of this row.
  const sums = new Int32Array(2 * width);
  for (let x = 0, at = first; x < width; x++, at++) {
    sums[2 * x] = sums[2 * x + 1] = p[at - 1] + 2 * p[at] + p[at + 1];
  }
  for (let row = first; row < end; row += stride) {
    let a = p[row + stride - 1], b = p[row + stride];
    for (let at = row, k = 0; at < row + width; at++, k += 2) {
      const c = p[at + stride + 1];
      const here = sums[k + 1], below = (a + b + b + c) | 0;
      p[at] = (sums[k] + here + here + below) >> 4;
      sums[k] = here;
      sums[k + 1] = below;
      a = b;
      b = c;
    }
  }
  return p;
}

/** The planes that say where a level has edges, and which way they run. */
export class Gradients {
  /**
   * @param {Grid} grid
   * @param {Int16Array} gx
   * @param {Int16Array} gy
   */
  constructor(grid, gx, gy) {
    const energy = grid.integers(), axial = grid.integers(), diagonal = grid.integers();
    for (let at = grid.first, { end } = grid; at < end; at++) {
      const x = gx[at], y = gy[at];
      energy[at] = imul(x, x) + imul(y, y);
      axial[at] = imul(x, x) - imul(y, y);
      diagonal[at] = imul(2 * x, y);
    }
    this.grid = grid;
    this.gx = gx;
    this.gy = gy;
    this.energy = smooth(grid, energy);
    this.axial = smooth(grid, axial);
    this.diagonal = smooth(grid, diagonal);
    /** A plane for sums that are soon done with. */
    this.scratch = grid.integers();
  }
}

/**
 * @param {Grid} grid
 * @param {Int16Array} low
 * @returns {Gradients}
 */
export function gradientsOf(grid, low) {
  const { stride, first, end } = grid;
  const gx = grid.shorts(), gy = grid.shorts();
  grid.extend(low);
  for (let at = first; at < end; at++) {
    gx[at] = gradient(low[at + 1] - low[at - 1]);
    gy[at] = gradient(low[at + stride] - low[at - stride]);
  }
  return new Gradients(grid, gx, gy);
}

/**
 * @param {Gradients} gradients
 * @param {number} calm
 * @param {number} slope
 * @returns {Int16Array} The direction at each place.
 */
export function directionsOf({ grid, energy, axial, diagonal }, calm, slope) {
  const directions = grid.shorts().fill(NO_DIRECTION);
  for (let at = grid.first, { end } = grid; at < end; at++) {
    const a = abs(axial[at]), b = abs(diagonal[at]);
    if (2 * (max(a, b) + ((3 * min(a, b)) >> 3)) <= energy[at] + calm) continue;
    let sector = 1 + +(12 * a < slope * b) - +(12 * b <= slope * a);
    if (axial[at] < 0) sector = 4 - sector;
    directions[at] = diagonal[at] < 0 ? (8 - sector) & 7 : sector;
  }
  return directions;
}
