// Symbols, and the rows that learn from them (13.3).

import { abs, bitLength, clamp, imul, max, min } from "../notation.js";
import { lanes } from "./tables.js";

/** @import { Rans } from "./rans.js" */

const TOTAL = 32752;
const FARTHEST = 2048;
const FIRST = Uint8Array.of(0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 15, 19, 27, 43, 75);
const EXTRA = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6);

/** @type {(a: number) => number} */
export const sat = (a) => (((a + 32768) & -65536) === 0 ? a : (a >> 31) ^ 32767);
/** @type {(key: number, it: number) => number} This is one step of `hash`, as a signed number. */
export const hash = (key, it) => imul(key + it, 0x9e3779b1 | 0);
/** @type {(a: number, b: number, c: number) => number} */
export const median = (a, b, c) => clamp(a + b - c, min(a, b), max(a, b));
/** @type {(a: number) => number} */
export const magnitude = (a) => min(bitLength(abs(a)), 7);
/** @type {(a: number) => number} */
export const signed = (a) => {
  if (a === 0) return 7;
  const size = min(bitLength(abs(a) - 1) + 1, 7);
  return a > 0 ? 7 + size : 7 - size;
};

/** The weight of odds that lie so many fours below the greatest, for 8 lanes and then for 16. */
const WEIGHT = new Uint16Array(2 * (FARTHEST + 1)).map((_, k) => {
  const e = k <= FARTHEST ? 1535 - k : 1407 - (k - FARTHEST - 1);
  return ((128 + (e & 127)) * 32) >> (12 - (e >> 7));
});

/** For each symbol this holds its odds, and later its weight. */
const scratch = new Int32Array(16);

/** What stays the same in each call of `mixed` at one place of the specification. */
export class Mix {
  /**
   * @param {number} size The lanes in a row.
   * @param {number[]} rates One for each of up to five rows.
   * @param {number} [penalty]
   */
  constructor(size, rates, penalty = 32767) {
    this.size = size;
    this.rows = rates.length;
    this.penalty = penalty;
    this.weights = size === 8 ? 0 : FARTHEST + 1;
    this.rateA = rates[0];
    this.rateB = rates[1] ?? 0;
    this.rateC = rates[2] ?? 0;
    this.rateD = rates[3] ?? 0;
    this.rateE = rates[4] ?? 0;
    /** No row learns from an error that is smaller than this. */
    this.leastError = (32768 / max(...rates)) | 0;
  }
}

/**
 * Decodes a symbol from as many of the rows `a` to `e` as the mix has.
 * @param {Rans} rans
 * @param {Mix} mix
 * @param {number} excluded A bit for each symbol.
 * @param {number} a
 */
export function mixed(rans, mix, excluded, a, b = 0, c = 0, d = 0, e = 0) {
  const { size, rows, penalty, weights, leastError } = mix;
  let greatest = -32768;
  for (let s = 0; s < size; s++) {
    let odds = lanes[(a + s) | 0];
    if (rows > 1) odds = sat(odds + lanes[(b + s) | 0]);
    if (rows > 2) odds = sat(odds + lanes[(c + s) | 0]);
    if (rows > 3) odds = sat(odds + lanes[(d + s) | 0]);
    if (rows > 4) odds = sat(odds + lanes[(e + s) | 0]);
    odds = greater(odds - (penalty & ((excluded << (31 - s)) >> 31)), -32768);
    scratch[s] = odds;
    greatest = greater(greatest, odds);
  }
  let total = 0;
  for (let s = 0; s < size; s++) {
    const weight = WEIGHT[weights - greater((scratch[s] - greatest) >> 2, -FARTHEST)];
    scratch[s] = weight;
    total = (total + weight) | 0;
  }

  const factor = ((TOTAL * 65536) / total) | 0, { slot } = rans;
  let symbol = 0, start = 0, end = 32768;
  for (let before = 0; symbol < size - 1; symbol++) {
    before = (before + scratch[symbol]) | 0;
    const next = (imul(before, factor) >> 16) + symbol + 1;
    if (next > slot) {
      end = next;
      break;
    }
    start = next;
  }
  rans.take(start, end - start);

  for (let s = 0; s < size; s++) {
    const error = (s === symbol ? TOTAL : 0) - (imul(scratch[s], factor) >> 16);
    if (error < leastError && error > -leastError) continue;
    learn((a + s) | 0, error, mix.rateA);
    if (rows > 1) learn((b + s) | 0, error, mix.rateB);
    if (rows > 2) learn((c + s) | 0, error, mix.rateC);
    if (rows > 3) learn((d + s) | 0, error, mix.rateD);
    if (rows > 4) learn((e + s) | 0, error, mix.rateE);
  }
  return symbol;
}

/** @type {(a: number, b: number) => number} This is `max` without a branch to guess wrong. */
const greater = (a, b) => (a - ((a - b) & ((a - b) >> 31))) | 0;

/** @type {(lane: number, error: number, rate: number) => void} */
const learn = (lane, error, rate) => {
  lanes[lane] = sat(lanes[lane] + ((imul(error, rate) + 32768) >> 16));
};

/** Starts have 15 bits and ascend, so `cumulative` can work on two of them at once. */
const pairs = new Int32Array(lanes.buffer);

/** For each symbol, this has 32768 more than what each lane moves towards, also in pairs. */
const TARGETS = new Int32Array(
  new Uint16Array(256).map((_, k) => 32768 + TOTAL * +((k & 15) > k >> 4) + (k & 15)).buffer,
);

/**
 * @param {Rans} rans
 * @param {number} row
 */
export function cumulative(rans, row) {
  const at = row >> 1, slots = imul(rans.slot | 32768, 0x10001);
  const p0 = pairs[at], p1 = pairs[at + 1], p2 = pairs[at + 2], p3 = pairs[at + 3];
  const p4 = pairs[at + 4], p5 = pairs[at + 5], p6 = pairs[at + 6], p7 = pairs[at + 7];
  const counts =
    (passed(slots, p0) + passed(slots, p1) + passed(slots, p2) + passed(slots, p3) +
      passed(slots, p4) + passed(slots, p5) + passed(slots, p6) + passed(slots, p7)) | 0;
  const symbol = (counts & 255) + (counts >> 16) - 1;
  const start = lanes[row + symbol];
  rans.take(start, (symbol === 15 ? 32768 : lanes[row + symbol + 1]) - start);

  const k = symbol << 3;
  pairs[at] = moved(p0, TARGETS[k]);
  pairs[at + 1] = moved(p1, TARGETS[k + 1]);
  pairs[at + 2] = moved(p2, TARGETS[k + 2]);
  pairs[at + 3] = moved(p3, TARGETS[k + 3]);
  pairs[at + 4] = moved(p4, TARGETS[k + 4]);
  pairs[at + 5] = moved(p5, TARGETS[k + 5]);
  pairs[at + 6] = moved(p6, TARGETS[k + 6]);
  pairs[at + 7] = moved(p7, TARGETS[k + 7]);
  return symbol;
}

/** @type {(slots: number, pair: number) => number} A half is 1 if its start is at most the slot. */
const passed = (slots, pair) => ((slots - pair) >> 15) & 0x10001;
/** @type {(pair: number, targets: number) => number} */
const moved = (pair, targets) => (pair + (((targets - pair) >> 7) & 0x1ff01ff) - 0x1000100) | 0;

/**
 * @param {Rans} rans
 * @param {number} lane
 */
export function flag(rans, lane) {
  const size = lanes[lane], isSet = rans.slot < size;
  rans.take(isSet ? 0 : size, isSet ? size : 32768 - size);
  lanes[lane] = size + (((isSet ? 32736 : 32) - size) >> 5);
  return isSet;
}

/**
 * @param {Rans} rans
 * @param {number} token
 * @param {number} scale
 * @param {number} depth
 */
export function residual(rans, token, scale, depth) {
  let m = token;
  if (token === 15) m = rans.raw(depth);
  else if (token > 6 || scale > 0) m = (FIRST[token] << scale) + rans.raw(EXTRA[token] + scale);
  return (m >> 1) ^ ((m << 31) >> 31);
}
