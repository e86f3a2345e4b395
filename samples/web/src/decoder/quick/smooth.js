// Smooth pixels (13.8).

import { bitLength, clamp, imul, min } from "../notation.js";
import { cumulative, hash, residual, sat } from "./symbols.js";
import { RESIDUAL_BY_ACTIVITY, RESIDUAL_BY_CACHE, WEIGHTS, lanes } from "./tables.js";

/** @import { Form } from "./layout.js" */
/** @import { Rans } from "./rans.js" */

const FIRST_ERROR = 24;
const MOST_TAP = 8191;
/** The weights learn from each of so many pixels, and later from one pixel in sixteen. */
const EAGER_PIXELS = 4096;
/** For each channel, this is the row of `Weights` whose source is that channel itself. */
const OWN_ROW = Uint8Array.of(0, 2, 5, 6);
const NINTH_WEIGHTS = WEIGHTS + 8 * 7;

/** These are of the present pixel: eight taps, a rise and a token for each channel. */
const taps = new Int32Array(32), rises = new Int32Array(4), tokens = new Int32Array(4);

export class Smooth {
  /**
   * @param {Rans} rans
   * @param {Form} form
   * @param {number} W
   * @param {Int32Array} P
   * @param {number} origin Where pixel 0 is in `P`.
   */
  constructor(rans, form, W, P, origin) {
    this.rans = rans;
    this.form = form;
    this.W = W;
    this.P = P;
    this.origin = origin;
    /** Each of the two rows has four channels for each of its columns, from -2 on. */
    this.errors = new Int32Array(2 * 4 * (W + 4)).fill(FIRST_ERROR);
    /** An entry is `1024 * key + 256 * state + sample`. */
    this.thirds = new Int32Array(1 << (form.bits - 2));
    this.count = 0;
  }

  /**
   * Decodes some pixels of a row. Each step is written out here, since calls would take long.
   * @param {number} left
   * @param {number} right
   * @param {number} y
   */
  decode(left, right, y) {
    const { rans, W, P, errors, thirds } = this, { bits, shift, filler, tinted, deep } = this.form;
    const samples = deep ? 1 : this.form.channels, depth = deep ? 16 : 8, mask = (1 << depth) - 1;
    const ownRow = 4 * ((y & 1) * (W + 4) + 2), aboveRow = 4 * ((~y & 1) * (W + 4) + 2);

    for (let x = left, i = this.origin + y * W + left; x < right; x++, i++) {
      const up = i - W, isEager = this.count++ < EAGER_PIXELS;
      const nww = P[up - 2], nw = P[up - 1], n = P[up], ne = P[up + 1];
      const ww = P[i - 2], w = P[i - 1], nn = P[up - W], nne = P[up - W + 1];
      let pixel = filler, key = 0;

      for (let c = 0; c < samples; c++) {
        const own = (ownRow + (x << 2) + c) | 0, above = (aboveRow + (x << 2) + c) | 0;
        const activity = (((errors[own - 4] + errors[above]) << 3) +
          ((errors[above - 4] + errors[above + 4]) << 2) +
          imul(3, errors[own - 8] + errors[above + 8])) | 0;
        const a = (activity >> 4) + 4, doublings = bitLength(a) - 3;
        let level = (doublings << 2) + ((a >> doublings) & 3), scale = 0;
        if (level >= 20) {
          level = 16 + (level & 3);
          scale = min(doublings - 4, depth - 4);
        }
        const tapScale = deep ? scale : 0;

        const s = deep ? 0 : shift[c];
        const Vw = (w >> s) & mask, Vn = (n >> s) & mask;
        const Vnw = (nw >> s) & mask, Vne = (ne >> s) & mask;
        let base = (Vw + Vn) >> 1;
        let t0 = (((nww >> s) & mask) - base) << 4, t1 = (Vnw - base) << 4;
        let t2 = (Vn - base) << 4, t3 = (Vne - base) << 4;
        let t4 = (((ww >> s) & mask) - base) << 4, t5 = (Vw - base) << 4;
        let t6 = (((nn >> s) & mask) - base) << 4, t7 = (((nne >> s) & mask) - base) << 4;
        if (deep) {
          // Only deep taps can be large enough for the clamp.
          t0 = deepTap(t0, scale), t1 = deepTap(t1, scale), t2 = deepTap(t2, scale);
          t3 = deepTap(t3, scale), t4 = deepTap(t4, scale), t5 = deepTap(t5, scale);
          t6 = deepTap(t6, scale), t7 = deepTap(t7, scale);
        }
        const follows = c === 1 || c === 2;
        if (tinted && follows) {
          t0 = (t0 - taps[0]) | 0, t1 = (t1 - taps[1]) | 0, t2 = (t2 - taps[2]) | 0;
          t3 = (t3 - taps[3]) | 0, t4 = (t4 - taps[4]) | 0, t5 = (t5 - taps[5]) | 0;
          t6 = (t6 - taps[6]) | 0, t7 = (t7 - taps[7]) | 0;
          base += rises[0];
        }
        const t = c << 3;
        taps[t] = t0, taps[t + 1] = t1, taps[t + 2] = t2, taps[t + 3] = t3;
        taps[t + 4] = t4, taps[t + 5] = t5, taps[t + 6] = t6, taps[t + 7] = t7;

        const r = WEIGHTS + (OWN_ROW[c] << 3);
        let sum = (8192 + imul(t0, lanes[r]) + imul(t1, lanes[r + 1]) + imul(t2, lanes[r + 2]) +
          imul(t3, lanes[r + 3]) + imul(t4, lanes[r + 4]) + imul(t5, lanes[r + 5]) +
          imul(t6, lanes[r + 6]) + imul(t7, lanes[r + 7])) | 0;
        let detail;
        if (c === 1) {
          sum = (sum + fromEarlier(0, 1)) | 0;
          detail = min(tokens[0], 7);
        } else if (c === 2) {
          sum = (sum + fromEarlier(0, 3) + fromEarlier(1, 4)) | 0;
          detail = min(((tokens[0] >> 1) + 2 * tokens[1]) >> 1, 7);
        } else {
          detail = +(Vw === Vn) | (+(Vn === Vne) << 1) | (+(Vn === Vnw) << 2);
        }
        const fine = clamp(((base << 3) + ((sum >> 14) << tapScale)) | 0, 0, mask << 3);
        const predicted = (fine + 4) >> 3, direction = ((fine & 4) >> 1) - 1;

        let row = RESIDUAL_BY_ACTIVITY + ((160 * c + (level << 3) + detail) << 4);
        let third = 0, known = -1;
        if (c === 2) {
          third = hash(0, key) >>> (34 - bits);
          const entry = thirds[third], state = (entry >> 8) & 3;
          if (entry >> 10 === key && state > 0) {
            known = entry & 255;
            const g = imul(direction, known - predicted) + 4;
            if (g >> 3 === 0 && scale === 0) {
              row = RESIDUAL_BY_CACHE + 16 * (32 * (state - 1) + 4 * g + min(level >> 2, 3));
            }
          }
        }

        const token = cumulative(rans, row);
        const sample = (predicted + imul(direction, residual(rans, token, scale, depth))) & mask;
        if (c === 2) thirds[third] = (key << 10) | (256 << +(known === sample)) | sample;
        key = (key << 8) | sample;
        pixel |= sample << s;
        tokens[c] = token;
        rises[c] = sample - base;
        const error = (sample << 3) - fine;
        errors[own] = (error ^ (error >> 31)) - (error >> 31);

        if (isEager || ((x + 5 * y) & 15) === 0) {
          const most = min((activity >> (3 + tapScale)) + 8, MOST_TAP);
          learn(c, clamp((error << 2) >> tapScale, -most, most) << (isEager ? 16 : 17));
        }
      }
      P[i] = pixel;
    }
  }
}

/** @type {(tap: number, scale: number) => number} */
const deepTap = (tap, scale) => clamp(tap >> scale, -MOST_TAP, MOST_TAP);

/**
 * Sums the nine taps of an earlier channel. The lane of the ninth weight is one past the row.
 * @param {number} source
 * @param {number} row
 */
function fromEarlier(source, row) {
  const t = 8 * source, r = WEIGHTS + 8 * row;
  return (imul(taps[t], lanes[r]) + imul(taps[t + 1], lanes[r + 1]) +
    imul(taps[t + 2], lanes[r + 2]) + imul(taps[t + 3], lanes[r + 3]) +
    imul(taps[t + 4], lanes[r + 4]) + imul(taps[t + 5], lanes[r + 5]) +
    imul(taps[t + 6], lanes[r + 6]) + imul(taps[t + 7], lanes[r + 7]) +
    imul(rises[source] << 4, lanes[NINTH_WEIGHTS + row + 1])) | 0;
}

/** For each channel, this is by how many bits the size of its taps shifts a push. */
const dampings = new Int32Array(4);

/**
 * Moves the weights of all sources of a channel. The earlier channels have learnt already.
 * @param {number} c
 * @param {number} push
 */
function learn(c, push) {
  let squares = 0;
  for (let t = c << 3, end = t + 8; t < end; t++) squares = (squares + imul(taps[t], taps[t])) | 0;
  dampings[c] = bitLength((squares >> 8) + 64);
  for (let source = c === 3 ? 3 : 0; source <= c; source++) {
    const row = OWN_ROW[c] - c + source, step = sat(push >> dampings[source]);
    const t = source << 3, r = WEIGHTS + (row << 3);
    for (let k = 0; k < 8; k++) nudge(r + k, taps[t + k], step);
    if (source < c) nudge(NINTH_WEIGHTS + row + 1, rises[source] << 4, step);
  }
}

/** @type {(lane: number, tap: number, step: number) => void} */
const nudge = (lane, tap, step) => {
  lanes[lane] = sat(lanes[lane] + ((imul(tap, step) + 65536) >> 17));
};
