// Gradients (11.4).

import { clamp, imul } from "../notation.js";

/** @import { Grid } from "./grid.js" */

export const NO_DIRECTION = 8;

/** @type {(difference: number) => number} */
export const gradient = (difference) => clamp(difference >> 2, -1023, 1023);

// To smooth, each loop below keeps the sums down three columns and moves them on by one. An index
// ends in `| 0` to spare the engine a check for overflow.

/**
 * @param {Grid} grid
 * @param {Int32Array} p
 * @param {Int32Array} smoothed Where the result goes.
 */
export function smooth(grid, p, smoothed) {
  const { stride, first, end } = grid;
  grid.extend(p);
  for (let at = first - 1, a = 0, b = 0; at <= end; at++) {
    const c = (p[(at - stride) | 0] + (p[at] << 1) + p[(at + stride) | 0]) | 0;
    smoothed[at - 1] = (a + b + b + c) >> 4;
    a = b;
    b = c;
  }
  return smoothed;
}

/**
 * Makes the three smoothed products of 11.4 in one pass.
 * @param {Gradients} gradients
 */
function smoothProducts({ grid, gx, gy, energy, axial, diagonal }) {
  const { stride, first, end } = grid;
  let xxA = 0, xxB = 0, yyA = 0, yyB = 0, xyA = 0, xyB = 0;
  for (let at = first - 1; at <= end; at++) {
    const up = (at - stride) | 0, down = (at + stride) | 0;
    const x0 = gx[up], x1 = gx[at], x2 = gx[down], y0 = gy[up], y1 = gy[at], y2 = gy[down];
    const xxC = (imul(x0, x0) + (imul(x1, x1) << 1) + imul(x2, x2)) | 0;
    const yyC = (imul(y0, y0) + (imul(y1, y1) << 1) + imul(y2, y2)) | 0;
    const xyC = (imul(x0, y0) + (imul(x1, y1) << 1) + imul(x2, y2)) | 0;
    const xx = (xxA + xxB + xxB + xxC) | 0, yy = (yyA + yyB + yyB + yyC) | 0;
    energy[at - 1] = (xx + yy) >> 4;
    axial[at - 1] = (xx - yy) >> 4;
    diagonal[at - 1] = (xyA + xyB + xyB + xyC) >> 3;
    xxA = xxB;
    xxB = xxC;
    yyA = yyB;
    yyB = yyC;
    xyA = xyB;
    xyB = xyC;
  }
}

/** The planes that say where a level has edges, and which way they run. */
export class Gradients {
  /**
   * @param {Grid} grid
   * @param {Int16Array} gx
   * @param {Int16Array} gy
   */
  constructor(grid, gx, gy) {
    grid.extend(gx);
    grid.extend(gy);
    this.grid = grid;
    this.gx = gx;
    this.gy = gy;
    this.energy = grid.integers();
    this.axial = grid.integers();
    this.diagonal = grid.integers();
    smoothProducts(this);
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
    gy[at] = gradient(low[(at + stride) | 0] - low[(at - stride) | 0]);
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
  const directions = grid.shorts();
  // Without branches, since in a photograph none of them could be foreseen. A sign is 0 or -1.
  for (let at = grid.first, { end } = grid; at < end; at++) {
    const signA = axial[at] >> 31, a = ((axial[at] ^ signA) - signA) | 0;
    const signB = diagonal[at] >> 31, b = ((diagonal[at] ^ signB) - signB) | 0;
    const apart = (a - b) & ((a - b) >> 31), most = (a - apart) | 0, least = (b + apart) | 0;
    const isEdge = (energy[at] + calm - ((most + (imul(3, least) >> 3)) << 1)) >> 31;
    let sector = ((imul(12, a) - imul(slope, b)) >>> 31) + ((imul(slope, a) - imul(12, b)) >>> 31);
    sector = ((sector ^ signA) + (5 & signA)) | 0;
    sector = ((sector ^ signB) - signB) & 7;
    directions[at] = (sector & isEdge) | (NO_DIRECTION & ~isEdge);
  }
  return directions;
}
