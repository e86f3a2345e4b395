// Decisions and numbers (11.2).

import { clamp, imul, min } from "../notation.js";
import { FIRST, QUIET } from "./tables.js";

// A counter is a place in one table, where each name starts at its constant.
export const KINDS = 12, MOST_LENGTH = 13, GROUPS = 3, CLASSES = 32, MOST_HIGH = 16, AROUNDS = 27;
const LONGER_AT = 0;
const NEGATIVE_AT = LONGER_AT + KINDS * MOST_LENGTH;
export const SIGN_AT = NEGATIVE_AT + KINDS;
export const QUIET_AT = SIGN_AT + GROUPS * 3 * AROUNDS;
export const LARGER_AT = QUIET_AT + GROUPS * QUIET.length;
const PATCH_COUNTERS = LARGER_AT + GROUPS * CLASSES * 2 * MOST_HIGH;

const FIRST_COUNTS = new Uint8Array(PATCH_COUNTERS).fill(6, SIGN_AT).fill(16, QUIET_AT);
const FIRST_CHANCES = Uint16Array.from(FIRST_COUNTS, (_, counter) => {
  if (counter < QUIET_AT) return 32768;
  if (counter < LARGER_AT) return 256 * QUIET[(counter - QUIET_AT) % QUIET.length];
  const k = counter - LARGER_AT;
  const high = k & 15, odd = (k >> 4) & 1, sizeClass = (k >> 5) % CLASSES;
  return 256 * FIRST[3 * odd + min(high, 2)][sizeClass >> 1];
});
const MOST_COUNT = 95;
const PATCH_RATES = Int32Array.from({ length: MOST_COUNT + 1 }, (_, n) => 65536 / (2 * n + 3));

/** The stream of a patch. `span` and `point` are unsigned, but kept as signed 32-bit integers. */
export class PatchStream {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
    this.span = -1;
    this.point = 0;
    while (this.at < 4) this.point = (this.point << 8) | this.nextByte();
    this.chances = FIRST_CHANCES.slice();
    this.counts = FIRST_COUNTS.slice();
  }

  /** @returns {boolean} */
  get spent() {
    return this.at > this.bytes.length + 3;
  }

  /** @returns {number} */
  nextByte() {
    const at = this.at++;
    return at < this.bytes.length ? this.bytes[at] : 0;
  }

  /**
   * @param {number} p The chance of a 0, in 4096.
   * @returns {number}
   */
  decode(p) {
    let { span, point } = this;
    const bound = imul(span >>> 12, p);
    let bit = 0;
    if (point >>> 0 >= bound >>> 0) {
      bit = 1;
      point = (point - bound) | 0;
      span = (span - bound) | 0;
    } else {
      span = bound;
    }
    while (span >>> 24 === 0) {
      span <<= 8;
      point = (point << 8) | this.nextByte();
    }
    this.span = span;
    this.point = point;
    return bit;
  }

  /**
   * @param {number} counter
   * @returns {number}
   */
  decide(counter) {
    const { chances, counts } = this;
    const chance = chances[counter], count = counts[counter];
    const bit = this.decode(chance >> 4 || 1);
    const error = ((bit - 1) & 65535) - chance;
    chances[counter] = chance + ((imul(error, PATCH_RATES[count]) + 16384) >> 15);
    if (count < MOST_COUNT) counts[counter] = count + 1;
    return bit;
  }

  /**
   * @param {number} count
   * @returns {number}
   */
  rawBits(count) {
    let value = 0;
    for (let k = 0; k < count; k++) value = 2 * value + this.decode(2048);
    return value;
  }

  /**
   * @param {number} kind
   * @returns {number}
   */
  size(kind) {
    let length = 0;
    while (length < MOST_LENGTH && this.decide(LONGER_AT + MOST_LENGTH * kind + length)) length++;
    return (1 << length) + this.rawBits(length) - 1;
  }

  /**
   * @param {number} kind
   * @returns {number}
   */
  number(kind) {
    let value = this.size(kind);
    if (value !== 0 && this.decide(NEGATIVE_AT + kind)) value = -value;
    return this.spent ? 0 : value;
  }
}

export const MOST_EXPONENT = 383;

/**
 * @param {number} exponent
 * @returns {number}
 */
export function stepOf(exponent) {
  const e = clamp(exponent, 0, MOST_EXPONENT);
  return ((32 + (e & 31)) << (e >> 5)) >> 1;
}

/**
 * @param {number} exponent
 * @returns {number} The `square` of 11.3 and 11.8.
 */
export function squareOf(exponent) {
  const units = stepOf(exponent) >> 4;
  return units * units;
}
