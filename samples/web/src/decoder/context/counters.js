// Tables and counters (10.2).

import { floor, imul, max } from "../notation.js";
import { SPREAD, hashTable } from "./hashes.js";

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

/**
 * The counter if it has this check, or else a new one. A branch could not foresee which.
 * @param {number} counter
 * @param {number} hashed
 */
export function claimed(counter, hashed) {
  const check = (hashed << 5) & CHECK;
  const differs = (0 - ((counter & CHECK) ^ check)) >> 31;
  return counter ^ ((counter ^ (EVEN_CHANCE | check)) & differs);
}

/**
 * @param {number} counter
 * @param {number} bit
 */
export function updated(counter, bit) {
  const seen = counter & SEEN;
  const change = imul(((0 - bit) & 65535) - (counter >>> 16), RATES[seen]) >> 15;
  return (counter + (change << 16) + ((seen - SEEN) >>> 31)) | 0;
}

/** A counter is given by its place in the table. */
export class Counters {
  /**
   * @param {number} counterBits
   * @param {RangeCoder} coder
   */
  constructor(counterBits, coder) {
    this.coder = coder;
    this.shift = 32 - counterBits;
    this.table = hashTable(1 << counterBits);
    /** @type {Journal | null} */
    this.journal = null;
  }

  /** @param {number} context */
  find(context) {
    const hashed = imul(context >>> 4, SPREAD);
    const counter = (hashed >>> this.shift) ^ (context & 15);
    if (this.journal !== null) this.journal.touch(counter);
    this.table[counter] = claimed(this.table[counter], hashed);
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
    this.table[counter] = updated(this.table[counter], bit);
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
