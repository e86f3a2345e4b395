// Indices (11.6).

import { abs, bitLength, imul, min } from "../notation.js";
import { smooth } from "./gradients.js";
import { AROUNDS, CLASSES, LARGER_AT, MOST_HIGH, QUIET_AT, SIGN_AT } from "./stream.js";
import { QUIET, SIZES } from "./tables.js";

/** @import { Grid } from "./grid.js" */
/** @import { PatchStream } from "./stream.js" */

const SEGMENT = 16;

/** The class of each `expected` below 2048. */
const SIZE_CLASSES = Uint8Array.from({ length: 2048 }, (_, expected) => {
  const length = bitLength(expected + 8);
  return min(31, 4 * length - 20 + ((expected + 8) >> (length - 3)));
});

/** @type {(n: number) => number} */
const sideOf = (n) => (-n >>> 31) | ((n >>> 31) << 1);

/**
 * @param {Grid} grid
 * @param {number[]} w
 * @param {Int16Array | null} parent
 * @param {(Int16Array | null)[]} peers The indices that `w[7]` to `w[9]` weigh.
 * @param {Int32Array} others Where the result goes.
 * @returns {Int32Array}
 */
export function othersOf(grid, w, parent, peers, others) {
  others.fill(0);
  if (parent && w[6]) addParent(grid, others, parent, w[6]);
  for (const [k, q] of peers.entries()) if (q && w[7 + k]) addPeer(grid, others, q, w[7 + k]);
  return smooth(grid, others);
}

/**
 * @param {Grid} grid
 * @param {Int32Array} others
 * @param {Int16Array} q The indices on the next coarser level.
 * @param {number} weight
 */
function addParent(grid, others, q, weight) {
  const { stride } = grid;
  const coarser = grid.halved();
  for (let y = 0; y < coarser.height; y++) {
    let from = coarser.at(y, 0), at = grid.at(2 * y, 0);
    for (const end = from + coarser.width; from < end; from++, at += 2) {
      const share = imul(weight, abs(q[from]));
      others[at] = others[at + 1] = others[at + stride] = others[at + stride + 1] = share;
    }
  }
}

/**
 * @param {Grid} grid
 * @param {Int32Array} others
 * @param {Int16Array} q
 * @param {number} weight
 */
function addPeer({ first, end }, others, q, weight) {
  for (let at = first; at < end; at++) others[at] += imul(weight, abs(q[at]));
}

/**
 * Decodes the indices of one band. Most are 0, so no place gathers its `above` from ten others:
 * each index that is not 0 adds its share to the places below it.
 */
export class IndexDecoder {
  /**
   * @param {PatchStream} stream
   * @param {Grid} grid
   * @param {number} group
   * @param {number} band
   * @param {Int32Array} others It becomes `above`.
   */
  constructor(stream, grid, group, band, others) {
    this.stream = stream;
    this.grid = grid;
    this.w = SIZES[3 * group + band - 1];
    this.quiet = QUIET_AT + QUIET.length * group;
    this.larger = LARGER_AT + CLASSES * 2 * MOST_HIGH * group;
    this.sign = SIGN_AT + AROUNDS * (3 * group + band - 1);
    this.above = others;
    this.q = grid.shorts();
  }

  /** @returns {Int16Array} The plane `q`, whose margin is 0. */
  decode() {
    const { width, stride, first, end } = this.grid;
    for (let row = first; row < end && !this.stream.spent; row += stride) {
      this.decodeRow(row, row + width);
    }
    return this.q;
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  decodeRow(start, end) {
    const { stream, above, quiet } = this;
    for (let state = 0; start < end; start += SEGMENT) {
      const stop = min(start + SEGMENT, end);
      let total = 0;
      for (let at = start; at < stop && total < 256; at++) total += above[at];
      const isQuiet = total < 256 && !stream.decide(quiet + (total >> 4));
      state = isQuiet ? 0 : this.decodeSegment(start, stop, state);
    }
  }

  /**
   * @param {number} start
   * @param {number} stop
   * @param {number} state
   * @returns {number} The state after it.
   */
  decodeSegment(start, stop, state) {
    const { stream, above, q, larger } = this;
    const w0 = this.w[0], w1 = this.w[1];
    let west = abs(q[start - 1]), farWest = abs(q[start - 2]);
    for (let at = start; at < stop; at++) {
      const expected = (above[at] + imul(w0, west) + imul(w1, farWest)) | 0;
      const lowBits = bitLength(expected >> 11);
      const odd = state & 1;
      const counters = larger + (2 * SIZE_CLASSES[expected >> lowBits] + odd) * MOST_HIGH;
      let magnitude = 0;
      while (magnitude < MOST_HIGH && stream.decide(counters + magnitude)) magnitude++;
      if (magnitude === MOST_HIGH) magnitude += stream.size(0);
      if (lowBits > 0) magnitude = (magnitude << lowBits) + stream.rawBits(lowBits);
      farWest = west;
      west = magnitude === 0 ? 0 : min(16383, 2 * magnitude - odd);
      if (west !== 0) this.place(at, west);
      state = (state >> 1) ^ (5 * odd) ^ (2 * (magnitude & 1));
    }
    return state;
  }

  /**
   * Decodes the sign of an index that is not 0, and stores it.
   * @param {number} at
   * @param {number} size
   */
  place(at, size) {
    const { stream, above, q, w } = this;
    const { stride } = this.grid;
    const up = at - stride, down = at + stride, further = down + stride;
    const around = 9 * sideOf(q[at - 1]) + 3 * sideOf(q[up]) + sideOf(q[up - 1] + q[up + 1]);
    const negative = stream.decide(this.sign + around);
    if (stream.spent) return;
    q[at] = (size ^ -negative) + negative;
    const near = imul(w[4], size), far = imul(w[5], size);
    above[down - 2] += far;
    above[down - 1] += near;
    above[down] += imul(w[2], size);
    above[down + 1] += near;
    above[down + 2] += far;
    above[further - 1] += far;
    above[further] += imul(w[3], size);
    above[further + 1] += far;
  }
}

/**
 * @param {Grid} grid
 * @param {Int16Array} band
 * @param {Int16Array} q
 * @param {Int32Array} energy
 * @param {Int32Array} steps The step for each activity.
 */
export function addIndices({ first, end }, band, q, energy, steps) {
  for (let at = first; at < end; at++) {
    if (q[at] !== 0) band[at] += (imul(q[at], steps[bitLength(energy[at])]) + 8) >> 4;
  }
}
