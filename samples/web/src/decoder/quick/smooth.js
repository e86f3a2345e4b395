// Smooth pixels of several channels (13.8).

import { bitLength, clamp, imul, min } from "../notation.js";
import { cumulative, hash, residual } from "./symbols.js";
import { RESIDUAL_BY_ACTIVITY, RESIDUAL_BY_CACHE, WEIGHTS, lanes } from "./tables.js";
import {
  EAGER_PIXELS, FIRST_ERROR, MOST_TAP, OWN_ROW, fromEarlier, learn, ninthTaps, taps,
} from "./weights.js";

/** @import { Caches } from "./caches.js" */
/** @import { Form } from "./layout.js" */
/** @import { Rans } from "./rans.js" */

/** This has the token of each channel of the present pixel. */
const tokens = new Int32Array(4);

export class Smooth {
  /**
   * @param {Rans} rans
   * @param {Form} form
   * @param {Caches} caches
   * @param {number} W
   * @param {Int32Array} P
   * @param {number} origin Where pixel 0 is in `P`.
   */
  constructor(rans, form, caches, W, P, origin) {
    this.rans = rans;
    this.form = form;
    this.W = W;
    this.P = P;
    this.origin = origin;
    /** Each of the two rows has four channels for each of its columns, from -2 on. */
    this.errors = new Int32Array(2 * 4 * (W + 4)).fill(FIRST_ERROR);
    this.thirds = caches.thirds;
    this.count = 0;
  }

  /**
   * Decodes some pixels of a row. Each step is written out here, since calls would take long.
   * @param {number} left
   * @param {number} right
   * @param {number} y
   */
  decode(left, right, y) {
    const { rans, W, P, errors, thirds } = this;
    const { bits, channels, shift, filler, tinted } = this.form;
    const ownRow = 4 * ((y & 1) * (W + 4) + 2), aboveRow = 4 * ((~y & 1) * (W + 4) + 2);

    for (let x = left, i = this.origin + y * W + left; x < right; x++, i++) {
      const up = i - W, isEager = this.count++ < EAGER_PIXELS;
      const nww = P[up - 2], nw = P[up - 1], n = P[up], ne = P[up + 1];
      const ww = P[i - 2], w = P[i - 1], nn = P[up - W], nne = P[up - W + 1];
      let pixel = filler, key = 0;

      for (let c = 0; c < channels; c++) {
        const own = (ownRow + (x << 2) + c) | 0, above = (aboveRow + (x << 2) + c) | 0;
        const activity = (((errors[own - 4] + errors[above]) << 3) +
          ((errors[above - 4] + errors[above + 4]) << 2) +
          imul(3, errors[own - 8] + errors[above + 8])) | 0;
        const a = (activity >> 4) + 4, doublings = bitLength(a) - 3;
        let level = (doublings << 2) + ((a >> doublings) & 3), scale = 0;
        if (level >= 20) {
          level = 16 + (level & 3);
          scale = min(doublings - 4, 4);
        }

        const s = shift[c];
        const Vw = (w >> s) & 255, Vn = (n >> s) & 255;
        const Vnw = (nw >> s) & 255, Vne = (ne >> s) & 255;
        let base = (Vw + Vn) >> 1;
        let t0 = (((nww >> s) & 255) - base) << 4, t1 = (Vnw - base) << 4;
        let t2 = (Vn - base) << 4, t3 = (Vne - base) << 4;
        let t4 = (((ww >> s) & 255) - base) << 4, t5 = (Vw - base) << 4;
        let t6 = (((nn >> s) & 255) - base) << 4, t7 = (((nne >> s) & 255) - base) << 4;
        const follows = c === 1 || c === 2;
        if (tinted && follows) {
          t0 = (t0 - taps[0]) | 0, t1 = (t1 - taps[1]) | 0, t2 = (t2 - taps[2]) | 0;
          t3 = (t3 - taps[3]) | 0, t4 = (t4 - taps[4]) | 0, t5 = (t5 - taps[5]) | 0;
          t6 = (t6 - taps[6]) | 0, t7 = (t7 - taps[7]) | 0;
          base += ninthTaps[0] >> 4;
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
        const fine = clamp(((base << 3) + (sum >> 14)) | 0, 0, 255 << 3);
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
        const sample = (predicted + imul(direction, residual(rans, token, scale, 8))) & 255;
        if (c === 2) thirds[third] = (key << 10) | (256 << +(known === sample)) | sample;
        key = (key << 8) | sample;
        pixel |= sample << s;
        tokens[c] = token;
        ninthTaps[c] = (sample - base) << 4;
        const error = (sample << 3) - fine;
        errors[own] = (error ^ (error >> 31)) - (error >> 31);

        if (isEager || ((x + 5 * y) & 15) === 0) {
          const most = min((activity >> 3) + 8, MOST_TAP);
          learn(c, false, clamp(error << 2, -most, most) << (isEager ? 16 : 17));
        }
      }
      P[i] = pixel;
    }
  }
}
