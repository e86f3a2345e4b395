// Indices (11.6).

import { bitLength, imul, min } from "../notation.js";
import { smooth } from "./gradients.js";
import { AROUNDS, CLASSES, LARGER_AT, MOST_HIGH, QUIET_AT, SIGN_AT } from "./stream.js";
import { QUIET, SIZES } from "./tables.js";

/** @import { Grid } from "./grid.js" */
/** @import { PatchStream } from "./stream.js" */

/** @typedef {{ q: Int16Array, places: number[] }} Indices A plane, and where it is not 0. */

const SEGMENT = 16;

/** The class of each `expected` below 2048. */
const SIZE_CLASSES = Uint8Array.from({ length: 2048 }, (_, expected) => {
  const length = bitLength(expected + 8);
  return min(31, 4 * length - 20 + ((expected + 8) >> (length - 3)));
});

/** @type {(n: number) => number} `abs`, without a branch. */
const sizeOf = (n) => ((n ^ (n >> 31)) - (n >> 31)) | 0;

/** @type {(n: number) => number} */
const sideOf = (n) => ((0 - n) >>> 31) | ((n >>> 31) << 1);

/**
 * @param {Grid} grid
 * @param {number[]} w
 * @param {Indices | null} parent
 * @param {(Indices | null)[]} peers The indices that `w[7]` to `w[9]` weigh.
 * @param {Int32Array[]} scratch Two planes, of which the second gets the result.
 * @returns {Int32Array}
 */
export function othersOf(grid, w, parent, peers, [sums, others]) {
  sums.fill(0, 0, grid.size);
  if (parent && w[6]) addParent(grid, sums, parent, w[6]);
  for (const [k, peer] of peers.entries()) if (peer && w[7 + k]) addPeer(sums, peer, w[7 + k]);
  return smooth(grid, sums, others);
}

/**
 * @param {Grid} grid
 * @param {Int32Array} sums
 * @param {Indices} parent Those on the next coarser level.
 * @param {number} weight
 */
function addParent(grid, sums, { q, places }, weight) {
  const { stride } = grid;
  const coarser = grid.halved();
  for (let k = 0, from = coarser.first, row = grid.first; k < places.length; k++) {
    for (; places[k] >= from + coarser.width; from += coarser.stride) row += 2 * stride;
    const at = row + 2 * (places[k] - from), share = imul(weight, sizeOf(q[places[k]]));
    sums[at] = sums[at + 1] = sums[at + stride] = sums[at + stride + 1] = share;
  }
}

/**
 * @param {Int32Array} sums
 * @param {Indices} peer
 * @param {number} weight
 */
function addPeer(sums, { q, places }, weight) {
  for (let k = 0; k < places.length; k++) sums[places[k]] += imul(weight, sizeOf(q[places[k]]));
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
    /** @type {number[]} */
    this.places = [];
  }

  /** @returns {Indices} The margin of their plane is 0. */
  decode() {
    const { width, stride, first, end } = this.grid;
    for (let row = first; row < end && !this.stream.spent; row += stride) {
      this.decodeRow(row, row + width);
    }
    return { q: this.q, places: this.places };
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
    let west = sizeOf(q[start - 1]), farWest = sizeOf(q[start - 2]);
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
    q[at] = (size ^ (0 - negative)) + negative;
    this.places.push(at);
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
 * @param {Int16Array} band
 * @param {Indices} indices
 * @param {Int32Array} energy
 * @param {Int32Array} steps The step for each activity.
 */
export function addIndices(band, { q, places }, energy, steps) {
  for (let k = 0; k < places.length; k++) {
    const at = places[k];
    band[at] += (imul(q[at], steps[bitLength(energy[at])]) + 8) >> 4;
  }
}
