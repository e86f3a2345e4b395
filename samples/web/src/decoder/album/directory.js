// The directory, which says where a member is without inflating a page of the index (12.1).

import { crc32 } from "../crc32.js";
import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { sum } from "../notation.js";

const UTF8 = new TextEncoder();

/** @type {(name: string) => number} */
const hashOf = (name) => crc32(UTF8.encode(name)) >>> 16;

export class Directory {
  #hashes;
  /** This has the number of the first member of each page. */
  #firsts;

  /**
   * @param {Uint8Array} payload
   * @param {{ members: number, commons: number, pages: number }} header
   */
  constructor(payload, { members, commons, pages }) {
    const reader = new Reader(payload, "the directory");
    this.lengths = reader.numbers(commons);
    this.parents = reader.numbers(commons);
    this.counts = reader.numbers(pages);
    this.sizes = reader.numbers(pages);
    this.#hashes = pages > 1 ? reader.take(2 * members) : null;
    reader.end();
    if (this.parents.some((distance, number) => distance > number)) {
      refuse("index", "the parent of a common lies before the first common");
    }
    if (sum(this.counts) !== members) {
      refuse("index", `the pages of the index do not have ${members} members`);
    }
    let first = 0;
    this.#firsts = this.counts.map((count) => (first += count) - count);
  }

  /**
   * Lists the pages on which a name may be.
   * @param {string} name
   */
  pagesFor(name) {
    const hash = hashOf(name);
    return [...this.counts.keys()].filter((page) => {
      for (let k = 0; k < this.counts[page]; k++) if (this.#hasHash(page, k, hash)) return true;
      return false;
    });
  }

  /**
   * Refuses a page that is not as the directory says.
   * @param {number} page
   * @param {string[]} names
   * @param {number} size The bytes of its members' pieces, with their checksums.
   */
  checkPage(page, names, size) {
    const agrees = names.length === this.counts[page] && size === this.sizes[page] &&
      names.every((name, k) => this.#hasHash(page, k, hashOf(name)));
    if (!agrees) refuse("index", `page ${page} of the index does not agree with the directory`);
  }

  /**
   * @param {number} page
   * @param {number} k The place of a member on that page.
   * @param {number} hash
   */
  #hasHash(page, k, hash) {
    const hashes = this.#hashes, at = 2 * (this.#firsts[page] + k);
    return !hashes || (hashes[at] | (hashes[at + 1] << 8)) === hash;
  }
}
