// The taps that predict a smooth pixel, and the weights that learn from its errors (13.8).

import { bitLength, imul } from "../notation.js";
import { sat } from "./symbols.js";
import { WEIGHTS, lanes } from "./tables.js";

export const FIRST_ERROR = 24;
export const MOST_TAP = 8191;
/** The weights learn from each of so many pixels, and later from one pixel in sixteen. */
export const EAGER_PIXELS = 4096;
/** For each channel, this is the row of `Weights` whose source is that channel itself. */
export const OWN_ROW = Uint8Array.of(0, 2, 5, 6);
const NINTH_WEIGHTS = WEIGHTS + 8 * 7;

/** For each channel or guide of the present pixel, these hold its eight taps and its ninth. */
export const taps = new Int32Array(32), ninthTaps = new Int32Array(4);

/**
 * Sums the nine taps of an earlier channel or a guide. The ninth weight's lane is `row + 1`.
 * @param {number} source
 * @param {number} row
 */
export function fromEarlier(source, row) {
  const t = 8 * source, r = WEIGHTS + 8 * row;
  return (imul(taps[t], lanes[r]) + imul(taps[t + 1], lanes[r + 1]) +
    imul(taps[t + 2], lanes[r + 2]) + imul(taps[t + 3], lanes[r + 3]) +
    imul(taps[t + 4], lanes[r + 4]) + imul(taps[t + 5], lanes[r + 5]) +
    imul(taps[t + 6], lanes[r + 6]) + imul(taps[t + 7], lanes[r + 7]) +
    imul(ninthTaps[source], lanes[NINTH_WEIGHTS + row + 1])) | 0;
}

/** For each channel, this is by how many bits the size of its taps shifts a push. */
const dampings = new Int32Array(4);

/**
 * Moves the weights of all sources of a channel.
 * @param {number} c
 * @param {boolean} guided Earlier channels have left their dampings, but guides have not.
 * @param {number} push
 */
export function learn(c, guided, push) {
  for (let source = guided ? 0 : c; source <= c; source++) {
    let squares = 0;
    for (let t = source << 3, end = t + 8; t < end; t++) {
      squares = (squares + imul(taps[t], taps[t])) | 0;
    }
    dampings[source] = bitLength((squares >> 8) + 64);
  }
  for (let source = c === 3 ? 3 : 0; source <= c; source++) {
    const row = OWN_ROW[c] - c + source, step = sat(push >> dampings[source]);
    const t = source << 3, r = WEIGHTS + (row << 3);
    for (let k = 0; k < 8; k++) nudge(r + k, taps[t + k], step);
    if (source < c) nudge(NINTH_WEIGHTS + row + 1, ninthTaps[source], step);
  }
}

/** @type {(lane: number, tap: number, step: number) => void} */
const nudge = (lane, tap, step) => {
  lanes[lane] = sat(lanes[lane] + ((imul(tap, step) + 65536) >> 17));
};
