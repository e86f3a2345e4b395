// Tables and counters (10.2).

import { floor, imul, max, min } from "../notation.js";
import { spread } from "./hashes.js";

/** @import { RangeCoder } from "./range-coder.js" */

const KNOTS = [
  1, 2, 4, 6, 10, 17, 27, 45, 74, 120, 194, 311, 488, 747, 1102, 1546, 2048, 2550, 2994, 3349,
  3608, 3785, 3902, 3976, 4022, 4051, 4069, 4079, 4086, 4090, 4092, 4094, 4095,
];
export const SQUASH = Int16Array.from({ length: 4096 }, (_, i) => {
  const k = i >> 7;
  return KNOTS[k] + (((KNOTS[k + 1] - KNOTS[k]) * (i & 127) + 64) >> 7);
});
export const STRETCH = new Int16Array(4096);
for (let p = 0, i = 0; p < 4096; p++) {
  while (SQUASH[i] < p) i++;
  STRETCH[p] = i - 2048;
}
const RATES = Int32Array.from({ length: 32 }, (_, n) => floor(65536 / (2 * n + 3)));

/** A counter is given by its place in the table. */
export class Counters {
  /**
   * @param {number} counterBits
   * @param {RangeCoder} coder
   */
  constructor(counterBits, coder) {
    this.coder = coder;
    this.shift = 32 - counterBits;
    this.chance = new Uint16Array(1 << counterBits);
    this.seen = new Uint8Array(1 << counterBits);
    this.check = new Uint16Array(1 << counterBits);
  }

  /** @param {number} context */
  find(context) {
    const hashed = spread(context >>> 4);
    const counter = (hashed >>> this.shift) ^ (context & 15);
    if (this.check[counter] !== (hashed & 0x7ff)) {
      this.check[counter] = hashed & 0x7ff;
      this.chance[counter] = 32768;
      this.seen[counter] = 0;
    }
    return counter;
  }

  /**
   * The chance of a 1, in 4096.
   * @param {number} counter
   */
  p(counter) {
    return this.chance[counter] >> 4;
  }

  /**
   * @param {number} counter
   * @param {number} bit
   */
  update(counter, bit) {
    const seen = this.seen[counter];
    this.chance[counter] += imul(65535 * bit - this.chance[counter], RATES[seen]) >> 15;
    this.seen[counter] = min(seen + 1, 31);
  }

  /** @param {number} counter */
  codeAlone(counter) {
    const bit = this.coder.decode(max(1, this.p(counter)));
    this.update(counter, bit);
    return bit;
  }

  /** @param {number} context */
  codeIn(context) {
    return this.codeAlone(this.find(context));
  }
}
