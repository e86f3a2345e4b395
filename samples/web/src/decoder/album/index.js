// The header and the index of an album (sections 12 and 12.1).

import { CHUNK_COST, chunkName, inflatePayload, readChunk } from "../chunks.js";
import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { Budget, checkLimit } from "../limits.js";
import { sum } from "../notation.js";

/** @import { Limits } from "../limits.js" */

/** @typedef {{ start: number, length: number }} Piece Where it is, without its checksum. */

/**
 * @typedef {object} Entry What the index says of a member.
 * @property {Piece} piece
 * @property {number[]} header Its fields are checked only when the member is read.
 * @property {number} later
 * @property {number} base
 * @property {number[]} shared
 */

const ALBUM_FLAGS = 8;
const COLUMNS = 11;
const CHECKSUM_BYTES = 4;

/** @param {Uint8Array} bytes What follows the signature. */
export function isAlbum(bytes) {
  const { tag, payload } = readChunk(new Reader(bytes, "the file", "truncated"));
  return tag === "H" && payload[0] === 1 && payload[1] === ALBUM_FLAGS;
}

export class Index {
  /** @type {Piece[]} */
  commons = [];
  /** @type {Map<string, Entry>} */
  entries = new Map();
  #end = 0;

  /**
   * @param {Reader} reader It is at the header, and is left at the first piece.
   * @param {Limits} limits
   */
  constructor(reader, limits) {
    const [members, commons, pages] = readAlbumHeader(readChunk(reader).payload);
    checkLimit(limits, "members", Math.max(members, commons));
    if (pages === 0) refuse("index", "the index has no page");
    const budget = new Budget(limits);
    for (let number = 0; number < pages; number++) {
      const { tag, payload } = readChunk(reader);
      if (tag !== "I") refuse("index", `${chunkName(tag)} stands where a page of the index must`);
      budget.spend("index", payload.length + CHUNK_COST);
      const page = new Reader(inflatePayload(payload, budget, "index"), "a page of the index");
      const count = page.number();
      if (this.entries.size + count > members) refuse("index", "the index has too many members");
      if (number === 0) this.commons = page.numbers(commons).map((length) => this.#piece(length));
      this.#readMembers(page, count);
    }
    if (this.entries.size < members) refuse("index", "the index has too few members");
    if (reader.remaining > this.#end) refuse("trailing", "the album goes on after its last piece");
  }

  /**
   * @param {Reader} page
   * @param {number} count
   */
  #readMembers(page, count) {
    const [lengths, ...columns] = Array.from({ length: COLUMNS }, () => page.numbers(count));
    const header = columns.slice(0, 6);
    const [later, base, shared] = columns.slice(6);
    if (sum(shared) > page.remaining) refuse("malformed", `${page.name} ends too soon`);
    const entries = lengths.map((length, k) => ({
      piece: this.#piece(length),
      header: header.map((column) => column[k]),
      later: later[k],
      base: base[k],
      shared: page.numbers(shared[k]),
    }));
    const commons = this.commons.length;
    for (const entry of entries) {
      if (entry.base > commons || entry.shared.some((common) => common >= commons)) {
        refuse("index", `a member uses a common that is not among the ${commons}`);
      }
      const name = page.string("name", "a member's name");
      if (name === "") refuse("name", "a member's name is empty");
      if (this.entries.has(name)) refuse("name", `two members are named ${JSON.stringify(name)}`);
      this.entries.set(name, entry);
    }
    page.end();
  }

  /**
   * @param {number} length
   * @returns {Piece} The next.
   */
  #piece(length) {
    const start = this.#end;
    this.#end += length + CHECKSUM_BYTES;
    return { start, length };
  }
}

/** @param {Uint8Array} payload */
function readAlbumHeader(payload) {
  const reader = new Reader(payload, "the header");
  reader.skip(2);
  if (reader.unsigned(3) !== 0) refuse("malformed", "a spare byte of the header is not 0");
  const numbers = reader.numbers(3);
  reader.end();
  return numbers;
}
