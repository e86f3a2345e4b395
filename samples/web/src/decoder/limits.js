// Limits (section 14).

import { refuse } from "./errors.js";

/** @typedef {Record<keyof typeof DEFAULT_LIMITS, number>} Limits */

export const DEFAULT_LIMITS = Object.freeze({
  frames: 65536,
  metadata: 2 ** 26,
  types: 2 ** 26,
  blocks: 2 ** 25,
  layer: 2 ** 29,
  members: 2 ** 21,
  index: 2 ** 27,
  base: 2 ** 23,
  pixels: 178956970,
  total_pixels: 2 ** 30,
});

/**
 * @param {Limits} limits
 * @param {keyof Limits} name
 * @param {number} amount
 * @param {string} rule
 */
export function checkLimit(limits, name, amount, rule = `limit-${name}`) {
  if (amount > limits[name]) {
    refuse(rule, `the limit "${name}" is ${limits[name]}, and this needs at least ${amount}`);
  }
}

/** What a file, or one member of an album, has used of the limits so far. */
export class Budget {
  /** @param {Limits} limits */
  constructor(limits) {
    this.limits = limits;
    /** @type {Partial<Limits>} */
    this.spent = {};
  }

  /**
   * Refuses what could not be spent.
   * @param {keyof Limits} limit
   * @param {number} amount
   */
  check(limit, amount) {
    checkLimit(this.limits, limit, (this.spent[limit] ?? 0) + amount);
  }

  /**
   * @param {keyof Limits} limit
   * @param {number} amount
   */
  spend(limit, amount) {
    this.check(limit, amount);
    this.spent[limit] = (this.spent[limit] ?? 0) + amount;
  }
}

/**
 * An array whose length a file chose. Even within the limits, the engine may not grant it.
 * @template T
 * @param {{ new (length: number): T, BYTES_PER_ELEMENT: number }} ArrayType
 * @param {number} length
 * @param {string} [rule]
 * @returns {T}
 */
export function allocate(ArrayType, length, rule = "limit-types") {
  try {
    return new ArrayType(length);
  } catch {
    return refuse(rule, `there is no memory for ${length * ArrayType.BYTES_PER_ELEMENT} bytes`);
  }
}

/**
 * @param {number} length
 * @param {(index: number) => number} entry
 */
export function tabulate(length, entry) {
  const table = allocate(Uint32Array, length);
  for (let i = 0; i < length; i++) table[i] = entry(i);
  return table;
}

/**
 * The array itself if it has `length` entries, or else a copy with room to spare.
 * @param {Int32Array<ArrayBuffer>} array
 * @param {number} length
 */
export function withRoom(array, length) {
  if (length <= array.length) return array;
  const larger = allocate(Int32Array, Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/** @param {Partial<Limits>} limits */
export function withDefaults(limits) {
  for (const [name, most] of Object.entries(limits)) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) throw new TypeError(`there is no limit "${name}"`);
    if (!(most >= 0)) throw new RangeError(`the limit "${name}" cannot be ${most}`);
  }
  return { ...DEFAULT_LIMITS, ...limits };
}
