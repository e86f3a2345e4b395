// An album, whose members are decoded one by one, on request (12.2).

import { joined } from "../bytes.js";
import { CHUNK_COST, readBareChunk, readChecksum } from "../chunks.js";
import { readBody } from "../codings/body.js";
import { VVCError, orRefusal, refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { headerOf } from "../header.js";
import { PatchCache } from "../layer/patches.js";
import { Budget } from "../limits.js";
import { sum } from "../notation.js";
import { PartParser } from "../parts.js";
import { Tree } from "../tree.js";
import { Base } from "./base.js";
import { Index } from "./index.js";
import { RecentCache } from "./recent.js";
import { References, isReferring } from "./references.js";

/** @import { Parts } from "../file.js" */
/** @import { Limits } from "../limits.js" */
/** @import { Part } from "../parts.js" */
/** @import { Entry, Piece } from "./index.js" */
/** @import { OnRead } from "../context/walk.js" */

/** Past this, the bases that were used longest ago are dropped. */
const MOST_BASE_BYTES = 2 ** 29;

export class Album {
  #limits;
  #onRead;
  #index;
  #pieces;
  #patchCache = new PatchCache();
  /** @type {RecentCache<Base>} */
  #bases = new RecentCache(MOST_BASE_BYTES);
  #references;

  /**
   * @param {Uint8Array} bytes What follows the signature.
   * @param {Limits} limits
   * @param {OnRead} onRead
   */
  constructor(bytes, limits, onRead) {
    // A copy, since the caller may reuse its bytes before a member is decoded.
    const reader = new Reader(bytes.slice(), "the file", "truncated");
    this.#limits = limits;
    this.#onRead = onRead;
    this.#index = new Index(reader, limits);
    this.#pieces = reader.rest();
    const { parents, commons } = this.#index;
    /** @param {number} number */
    const bytesOf = (number) => this.#bytesOf(commons[number], "a reference that it needs");
    this.#references = new References(parents, bytesOf, limits, onRead);
  }

  get names() {
    return this.#index.names;
  }

  /**
   * @param {string} name
   * @returns {Parts}
   */
  decode(name) {
    const entry = this.#index.find(name);
    if (!entry) throw new RangeError(`the album has no member ${JSON.stringify(name)}`);
    const limits = this.#limits, budget = new Budget(limits);
    const trees = orRefusal(() =>
      this.#readParts(entry, budget).map(
        (part) => new Tree(part, this.#readBody(part, entry.base, budget), limits),
      ),
    );
    if (trees instanceof VVCError) {
      refuse(trees.rule, `member ${JSON.stringify(name)}: ${trees.message}`);
    }
    return { parts: trees, limits };
  }

  /** @returns {Tree[]} The parts of all members. To get one decodes its member, once. */
  lazyParts() {
    /** @type {Tree[]} */
    const parts = [];
    for (const name of this.names) {
      const entry = /** @type {Entry} */ (this.#index.find(name));
      /** @type {Tree[] | undefined} */
      let trees;
      for (let k = 0, count = this.#countParts(entry); k < count; k++) {
        const get = () => (trees ??= this.decode(name).parts)[k];
        Object.defineProperty(parts, parts.length, { get, enumerable: true });
      }
    }
    return parts;
  }

  /**
   * A damaged member counts as one part, so that it is refused when its turn comes.
   * @param {Entry} entry
   */
  #countParts(entry) {
    if (entry.later === 0) return 1;
    const parts = orRefusal(() => this.#readParts(entry, new Budget(this.#limits)));
    return parts instanceof VVCError ? 1 : parts.length;
  }

  /**
   * @param {Entry} entry
   * @param {Budget} budget
   */
  #readParts({ piece, header, later, shared }, budget) {
    const first = headerOf(header);
    const commons = shared.map((number) => this.#index.commons[number]);
    for (const { length } of commons) budget.spend("metadata", length + CHUNK_COST);
    const pieces = commons.map((common) => this.#bytesOf(common, "a piece that it shares"));
    const bytes = joined([...pieces, this.#bytesOf(piece, "its piece")]);
    const reader = new Reader(bytes, "its piece", "truncated");
    const parts = new PartParser(reader, readBareChunk, budget, this.#patchCache).readParts(first);
    if (sum(parts.map((part) => part.header.frames)) !== first.frames + later) {
      refuse("index", "it does not have as many frames as the index says");
    }
    return parts;
  }

  /**
   * @param {Part} part
   * @param {number} base The column of that name in the index.
   * @param {Budget} budget
   */
  #readBody(part, base, budget) {
    if (base && isReferring(part)) return this.#references.readBody(base - 1, part, budget);
    if (base && part.header.coding === "context") {
      return this.#base(base - 1).readBody(part, budget, this.#onRead);
    }
    return readBody(part.body, part.header, budget, this.#onRead);
  }

  /** @param {number} number The number of its common. */
  #base(number) {
    const bases = this.#bases, piece = this.#index.commons[number];
    const decode = () => new Base(this.#bytesOf(piece, "its base"), this.#limits, this.#onRead);
    const base = bases.get(number) ?? bases.attempt(number, decode);
    bases.keep([[number, base]]);
    return base;
  }

  /**
   * @param {Piece} piece
   * @param {string} name
   */
  #bytesOf({ start, length }, name) {
    const reader = new Reader(this.#pieces.subarray(start), name, "truncated");
    const bytes = reader.take(length);
    readChecksum(reader, 0, name);
    return bytes;
  }
}
