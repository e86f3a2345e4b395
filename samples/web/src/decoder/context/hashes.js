// What contexts and keys are made with (section 10).

import { imul } from "../notation.js";

const MIX = 0x2f0b4c47;
/** The factor that spreads contexts and keys over their tables. */
export const SPREAD = 0x2c1b3c6d;

// Hashes are kept as signed 32-bit integers: the same bits, in the form that engines are fast
// with. `mix` has a name for each number of arguments so that no call makes an array.

/** @type {(a: number, b: number) => number} */
export const mix = (a, b) => (imul(a, MIX) + b) | 0;
/** @type {(a: number, b: number, c: number) => number} */
export const mix3 = (a, b, c) => (imul(imul(a, MIX) + b, MIX) + c) | 0;
/** @type {(a: number, b: number, c: number, d: number) => number} */
export const mix4 = (a, b, c, d) => (imul(imul(imul(a, MIX) + b, MIX) + c, MIX) + d) | 0;

/**
 * @param {boolean} a
 * @param {boolean} b
 * @param {boolean} c
 */
export function bits(a, b, c) {
  return +a | (+b << 1) | (+c << 2);
}

/**
 * Zeros. They are written, since a fresh page of memory that is read first faults twice.
 * @param {number} length
 */
export function hashTable(length) {
  return new Int32Array(length).fill(0);
}
