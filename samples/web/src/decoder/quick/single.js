// Smooth pixels that are single, and the guides that stand in for their earlier channels (13.8).

import { abs, bitLength, clamp, imul, min } from "../notation.js";
import { cumulative, magnitude, residual } from "./symbols.js";
import { RESIDUAL_BY_ACTIVITY, WEIGHTS, lanes } from "./tables.js";
import {
  EAGER_PIXELS, FIRST_ERROR, MOST_TAP, OWN_ROW, fromEarlier, learn, ninthTaps, taps,
} from "./weights.js";

/** @import { Form } from "./layout.js" */
/** @import { Rans } from "./rans.js" */

/** This does what `Smooth` does, in a loop of its own, because one loop for both is slower. */
export class SmoothSingles {
  /**
   * @param {Rans} rans
   * @param {Form} form
   * @param {number} W
   * @param {Int32Array} P
   * @param {number} origin Where pixel 0 is in `P`.
   */
  constructor(rans, form, W, P, origin) {
    this.rans = rans;
    this.depth = form.double ? 16 : 8;
    this.W = W;
    this.P = P;
    this.origin = origin;
    /** Each of the two rows has its columns from -2 on. */
    this.errors = new Int32Array(2 * (W + 4)).fill(FIRST_ERROR);
    this.count = 0;
    this.c = 0;
    /** @type {Int32Array[]} */
    this.guides = [];
    this.guideOffset = 0;
  }

  /**
   * Says which channel the pixels count as from now on, and where their guides are.
   * @param {number} c
   * @param {Int32Array[]} guides The `P` of each guide. They are used only if `c` is 1 or 2.
   * @param {number} offset How far before a pixel's own place they lie.
   */
  useGuides(c, guides, offset) {
    this.c = c;
    this.guides = guides;
    this.guideOffset = offset;
  }

  /**
   * Decodes some pixels of a row.
   * @param {number} left
   * @param {number} right
   * @param {number} y
   */
  decode(left, right, y) {
    const { rans, W, P, errors, depth, c, guides, guideOffset } = this;
    const guided = c === 1 || c === 2, mask = (1 << depth) - 1;
    const t = c << 3, r = WEIGHTS + (OWN_ROW[c] << 3);
    const ownRow = (y & 1) * (W + 4) + 2, aboveRow = (~y & 1) * (W + 4) + 2;

    for (let x = left, i = this.origin + y * W + left; x < right; x++, i++) {
      const own = (ownRow + x) | 0, above = (aboveRow + x) | 0;
      const activity = (((errors[own - 1] + errors[above]) << 3) +
        ((errors[above - 1] + errors[above + 1]) << 2) +
        imul(3, errors[own - 2] + errors[above + 2])) | 0;
      const a = (activity >> 4) + 4, doublings = bitLength(a) - 3;
      let level = (doublings << 2) + ((a >> doublings) & 3), scale = 0;
      if (level >= 20) {
        level = 16 + (level & 3);
        scale = min(doublings - 4, depth - 4);
      }
      const tapScale = depth === 16 ? scale : 0;

      let base, detail, sum = 8192;
      if (guided) {
        const at = i - guideOffset;
        const firstRise = guides[0][at] - readTaps(guides[0], at, W, 0, tapScale);
        let lastRise = firstRise;
        ninthTaps[0] = scaledTap(firstRise, tapScale);
        if (c === 2) {
          lastRise = guides[1][at] - readTaps(guides[1], at, W, 1, tapScale) - firstRise;
          ninthTaps[1] = scaledTap(lastRise, tapScale);
          sum = (sum + fromEarlier(0, 3) + fromEarlier(1, 4)) | 0;
        } else {
          sum = (sum + fromEarlier(0, 1)) | 0;
        }
        base = readTaps(P, i, W, c, tapScale) + firstRise;
        detail = magnitude(lastRise >> tapScale);
      } else {
        const n = P[i - W];
        base = readTaps(P, i, W, c, tapScale);
        detail = +(P[i - 1] === n) | (+(n === P[i - W + 1]) << 1) | (+(n === P[i - W - 1]) << 2);
      }
      sum = (sum + imul(taps[t], lanes[r]) + imul(taps[t + 1], lanes[r + 1]) +
        imul(taps[t + 2], lanes[r + 2]) + imul(taps[t + 3], lanes[r + 3]) +
        imul(taps[t + 4], lanes[r + 4]) + imul(taps[t + 5], lanes[r + 5]) +
        imul(taps[t + 6], lanes[r + 6]) + imul(taps[t + 7], lanes[r + 7])) | 0;
      const fine = clamp(((base << 3) + ((sum >> 14) << tapScale)) | 0, 0, mask << 3);
      const predicted = (fine + 4) >> 3, direction = ((fine & 4) >> 1) - 1;

      const row = RESIDUAL_BY_ACTIVITY + ((160 * c + (level << 3) + detail) << 4);
      const token = cumulative(rans, row);
      const sample = (predicted + imul(direction, residual(rans, token, scale, depth))) & mask;
      const error = (sample << 3) - fine;
      P[i] = sample;
      errors[own] = abs(error);

      const isEager = this.count++ < EAGER_PIXELS;
      if (isEager || ((x + 5 * y) & 15) === 0) {
        const most = min((activity >> (3 + tapScale)) + 8, MOST_TAP);
        learn(c, guided, clamp((error << 2) >> tapScale, -most, most) << (isEager ? 16 : 17));
      }
    }
  }
}

/**
 * Sets the eight taps of channel `c` from the neighbours of a pixel, and returns the mean of its
 * west and north. Channels 1 and 2 need the taps of channel 0 to be set first.
 * @param {Int32Array} P
 * @param {number} i
 * @param {number} W
 * @param {number} c
 * @param {number} scale
 */
function readTaps(P, i, W, c, scale) {
  const up = i - W, t = c << 3, base = (P[i - 1] + P[up]) >> 1;
  let t0 = (P[up - 2] - base) << 4 >> scale, t1 = (P[up - 1] - base) << 4 >> scale;
  let t2 = (P[up] - base) << 4 >> scale, t3 = (P[up + 1] - base) << 4 >> scale;
  let t4 = (P[i - 2] - base) << 4 >> scale, t5 = (P[i - 1] - base) << 4 >> scale;
  let t6 = (P[up - W] - base) << 4 >> scale, t7 = (P[up - W + 1] - base) << 4 >> scale;
  // Taps from -4096 to 4095 need no clamp, and all of those of 8-bit pixels are among them.
  const spread = (t0 + 4096) | (t1 + 4096) | (t2 + 4096) | (t3 + 4096) |
    (t4 + 4096) | (t5 + 4096) | (t6 + 4096) | (t7 + 4096);
  if (spread >> 13 !== 0) {
    t0 = clamped(t0), t1 = clamped(t1), t2 = clamped(t2), t3 = clamped(t3);
    t4 = clamped(t4), t5 = clamped(t5), t6 = clamped(t6), t7 = clamped(t7);
  }
  if (c === 1 || c === 2) {
    t0 -= taps[0], t1 -= taps[1], t2 -= taps[2], t3 -= taps[3];
    t4 -= taps[4], t5 -= taps[5], t6 -= taps[6], t7 -= taps[7];
  }
  taps[t] = t0, taps[t + 1] = t1, taps[t + 2] = t2, taps[t + 3] = t3;
  taps[t + 4] = t4, taps[t + 5] = t5, taps[t + 6] = t6, taps[t + 7] = t7;
  return base;
}

/** @type {(tap: number) => number} */
const clamped = (tap) => clamp(tap, -MOST_TAP, MOST_TAP);
/** @type {(rise: number, scale: number) => number} */
const scaledTap = (rise, scale) => clamped((rise << 4) >> scale);
