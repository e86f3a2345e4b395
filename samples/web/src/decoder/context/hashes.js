// What contexts and keys are made with (section 10).

import { imul } from "../notation.js";

// Hashes are kept as signed 32-bit integers: the same bits, in the form that engines are fast
// with. `mix` has a name for each number of arguments so that no call makes an array.

/** @type {(a: number, b: number) => number} */
export const mix = (a, b) => (imul(a, 0x2f0b4c47) + b) | 0;
/** @type {(a: number, b: number, c: number) => number} */
export const mix3 = (a, b, c) => mix(mix(a, b), c);
/** @type {(a: number, b: number, c: number, d: number) => number} */
export const mix4 = (a, b, c, d) => mix(mix3(a, b, c), d);
/** @type {(key: number) => number} */
export const spread = (key) => imul(key, 0x2c1b3c6d);

/**
 * @param {boolean} a
 * @param {boolean} b
 * @param {boolean} c
 * @param {boolean} [d]
 * @param {boolean} [e]
 * @param {boolean} [f]
 */
export function bits(a, b, c, d = false, e = false, f = false) {
  return (a ? 1 : 0) + (b ? 2 : 0) + (c ? 4 : 0) + (d ? 8 : 0) + (e ? 16 : 0) + (f ? 32 : 0);
}
