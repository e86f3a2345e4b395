// The chains of references in an album, and the bodies that start from them (12.5 and 12.6).

import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { levelsOf } from "../header.js";
import { allocate, checkLimit } from "../limits.js";
import { floor, max } from "../notation.js";
import { LEAST_WIDTH } from "../quick/layout.js";
import { narrower } from "./narrowing.js";
import { RecentCache } from "./recent.js";
import { decodeReferring, readReferring } from "./referring.js";

/** @import { Body } from "../codings/body.js" */
/** @import { OnRead } from "../context/walk.js" */
/** @import { Budget, Limits } from "../limits.js" */
/** @import { Part } from "../parts.js" */
/** @import { Learnt } from "../quick/tile.js" */
/** @import { Pixels, ReferringFrame } from "./referring.js" */

/**
 * @typedef {object} Links
 * @property {number} number The number of its common.
 * @property {Reference | null} parent
 * @property {Learnt} learnt
 * @property {number} cost What its whole chain counts against the limit `base`.
 * @property {number} bytes The memory that it holds, without its parent's.
 */
/** @typedef {Pixels & Links} Reference */

const MOST_BYTES = 2 ** 28;
const SAME_AS_REFERENCE = 144;

/**
 * Says whether a part starts from a reference, if its member has a base.
 * @param {Part} part
 */
export const isReferring = ({ header, body }) => header.coding === "quick" && body[0] >= 128;

/** @type {(frame: ReferringFrame) => number} */
const costOf = ({ width, height, cells, form }) =>
  floor((max(width, LEAST_WIDTH) * height) / 16) + cells + 2 ** max(form.bits, 14);

export class References {
  #parents;
  #bytesOf;
  #limits;
  #onRead;
  /** @type {RecentCache<Reference>} */
  #cache = new RecentCache(MOST_BYTES);

  /**
   * @param {number[]} parents As in the directory, or empty if the album has none.
   * @param {(number: number) => Uint8Array} bytesOf It gives the checked bytes of a common.
   * @param {Limits} limits
   * @param {OnRead} onRead
   */
  constructor(parents, bytesOf, limits, onRead) {
    this.#parents = parents;
    this.#bytesOf = bytesOf;
    this.#limits = limits;
    this.#onRead = onRead;
  }

  /**
   * @param {number} number The common that the part starts from.
   * @param {Part} part
   * @param {Budget} budget
   * @returns {Body}
   */
  readBody(number, { header, metadata, body }, budget) {
    const { width, height, frames } = header;
    if (frames !== 1) refuse("misfit", `a part of ${frames} frames cannot start from a reference`);
    budget.spend("types", floor((max(width, LEAST_WIDTH) * height) / 3));
    const isSame = body.length === 1 && body[0] === SAME_AS_REFERENCE;
    const frame = isSame ? null : readReferring(new Reader(body, "the body"), width, height);
    budget.spend("blocks", frame?.cells ?? 0);

    const reference = this.#reference(number);
    if (isSame && (reference.width !== width || reference.height !== height)) {
      refuse("misfit", "it does not have the size of the reference that it repeats");
    }
    const { mode, valueShift, valueMask } = (frame ?? reference).form;
    const narrow = narrower(mode, header.mode, metadata);
    const { pixels } = frame ? decodeReferring(frame, reference, this.#onRead) : reference;
    const values = allocate(Uint32Array, pixels.length);
    for (let i = 0; i < values.length; i++) values[i] = (pixels[i] >> valueShift) & valueMask;
    if (mode !== header.mode) for (let i = 0; i < values.length; i++) values[i] = narrow(values[i]);
    return { references: null, values };
  }

  /**
   * Decodes as much of a reference's chain as is not in the cache.
   * @param {number} wanted
   */
  #reference(wanted) {
    const { missing, known } = this.#readChain(wanted);
    let last = known;
    for (const { number, frame } of missing.reverse()) {
      const parent = last;
      last = this.#cache.attempt(number, () => {
        const { decoder, ...pixels } = decodeReferring(frame, parent, this.#onRead);
        const learnt = decoder.learnt(), cost = (parent?.cost ?? 0) + costOf(frame);
        const bytes = pixels.pixels.byteLength + learnt.lanes.byteLength + learnt.caches.bytes;
        return { ...pixels, number, parent, learnt, cost, bytes };
      });
      this.#keepChain(last);
    }
    if (missing.length === 0) this.#keepChain(last);
    return /** @type {Reference} */ (last);
  }

  /**
   * Reads the fields of a chain up to the first reference in the cache, and checks its limit.
   * @param {number} number
   */
  #readChain(number) {
    const missing = [];
    for (let cost = 0; ; number -= this.#parents[number]) {
      const known = this.#cache.get(number) ?? null;
      if (known) {
        cost += known.cost;
      } else {
        const reader = new Reader(this.#bytesOf(number), "a reference");
        const [width, height] = reader.numbers(2);
        levelsOf(width, height);
        const frame = readReferring(reader, width, height);
        missing.push({ number, frame });
        cost += costOf(frame);
      }
      checkLimit(this.#limits, "base", cost);
      if (known || !this.#parents[number]) return { missing, known };
    }
  }

  /**
   * A reference holds on to its parent. So parents count as used later, and are dropped later.
   * @param {Reference | null} reference
   */
  #keepChain(reference) {
    /** @type {[number, Reference][]} */
    const chain = [];
    for (; reference; reference = reference.parent) chain.push([reference.number, reference]);
    this.#cache.keep(chain);
  }
}
