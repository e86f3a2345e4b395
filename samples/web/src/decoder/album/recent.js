// Keeps the bases and references that were used last, within a bound on their memory.

import { VVCError, orRefusal } from "../errors.js";

/** @template {{ bytes: number }} T */
export class RecentCache {
  #mostBytes;
  #bytes = 0;
  /** @type {Map<number, T>} The one that was used longest ago comes first. */
  #kept = new Map();
  /** @type {Map<number, VVCError>} What is damaged is not tried again either. */
  #refusals = new Map();

  /** @param {number} mostBytes */
  constructor(mostBytes) {
    this.#mostBytes = mostBytes;
  }

  /**
   * Returns what is kept under a key, if anything, or throws the refusal that it met with.
   * @param {number} key
   */
  get(key) {
    if (this.#refusals.has(key)) throw this.#refusals.get(key);
    return this.#kept.get(key);
  }

  /**
   * Decodes something, and remembers it if it is refused.
   * @param {number} key
   * @param {() => T} decode
   */
  attempt(key, decode) {
    const decoded = orRefusal(decode);
    if (!(decoded instanceof VVCError)) return decoded;
    this.#refusals.set(key, decoded);
    throw decoded;
  }

  /**
   * Marks some entries as just used, in this order, and drops older ones to make room.
   * @param {[number, T][]} entries They stay even if they alone pass the bound.
   */
  keep(entries) {
    const kept = this.#kept;
    for (const [key, value] of entries) {
      if (!kept.delete(key)) this.#bytes += value.bytes;
      kept.set(key, value);
    }
    for (const [key, value] of kept) {
      if (this.#bytes <= this.#mostBytes || kept.size === entries.length) break;
      kept.delete(key);
      this.#bytes -= value.bytes;
    }
  }
}
