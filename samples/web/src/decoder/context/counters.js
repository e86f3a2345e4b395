// Tables and counters (10.2).

import { floor, imul, max } from "../notation.js";
import { spread } from "./hashes.js";

/** @import { Journal } from "./journal.js" */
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

// A counter is one number: from the top its chance, its check, and how often it has been seen.
const SEEN = 31;
const CHECK = 0x7ff << 5;
const EVEN_CHANCE = 32768 << 16;

/** A counter is given by its place in the table. */
export class Counters {
  /**
   * @param {number} counterBits
   * @param {RangeCoder} coder
   */
  constructor(counterBits, coder) {
    this.coder = coder;
    this.shift = 32 - counterBits;
    this.table = new Int32Array(1 << counterBits);
    /** @type {Journal | null} */
    this.journal = null;
  }

  /** @param {number} context */
  find(context) {
    const hashed = spread(context >>> 4);
    const counter = (hashed >>> this.shift) ^ (context & 15);
    const check = (hashed << 5) & CHECK;
    if (this.journal !== null) this.journal.touch(counter);
    if ((this.table[counter] & CHECK) !== check) this.table[counter] = EVEN_CHANCE | check;
    return counter;
  }

  /**
   * The chance of a 1, in 4096.
   * @param {number} counter
   */
  p(counter) {
    return this.table[counter] >>> 20;
  }

  /** @param {number} counter */
  seen(counter) {
    return this.table[counter] & SEEN;
  }

  /**
   * @param {number} counter
   * @param {number} bit
   */
  update(counter, bit) {
    const old = this.table[counter], seen = old & SEEN;
    const change = imul((-bit & 65535) - (old >>> 16), RATES[seen]) >> 15;
    this.table[counter] = old + (change << 16) + (seen < SEEN ? 1 : 0);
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
