// The header and the index of an album (sections 12 and 12.1).

import { CHUNK_COST, chunkName, inflatePayload, readChunk } from "../chunks.js";
import { VVCError, orRefusal, refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { Budget, checkLimit } from "../limits.js";
import { sum } from "../notation.js";
import { Directory } from "./directory.js";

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

const ALBUM_FLAG = 8;
const DIRECTORY_FLAG = 16;
const COLUMNS = 11;
const COLUMNS_WITH_DIRECTORY = 13;
const SIGNATURE_BYTES = 4;
const COPY_LENGTH_BYTES = 4;
const CHECKSUM_BYTES = 4;

/** @param {Uint8Array} bytes What follows the signature. */
export function isAlbum(bytes) {
  const { tag, payload } = readChunk(new Reader(bytes, "the file", "truncated"));
  return tag === "H" && payload[0] === 1 && (payload[1] & ~DIRECTORY_FLAG) === ALBUM_FLAG;
}

/** With a directory, a page is inflated only when one of its members, or every name, is wanted. */
export class Index {
  /** @type {Piece[]} */
  commons = [];
  #header;
  #budget;
  /** @type {Directory | undefined} */
  #directory;
  /** @type {{ payload: Uint8Array, start: number, names?: string[] | VVCError }[]} */
  #pages = [];
  /** @type {Map<string, Entry>} This has the members of the pages that have been read. */
  #entries = new Map();
  /** @type {readonly string[] | undefined} */
  #names;
  /** The next piece that is listed starts here. */
  #next = 0;

  /**
   * @param {Reader} reader It is at the header, and is left at the first piece.
   * @param {Limits} limits
   */
  constructor(reader, limits) {
    const header = (this.#header = readAlbumHeader(readChunk(reader).payload));
    checkLimit(limits, "members", Math.max(header.members, header.commons));
    if (header.pages === 0) refuse("index", "the index has no page");
    this.#budget = new Budget(limits);
    const room = header.hasDirectory ? this.#openPages(reader) : this.#readPages(reader);
    if (reader.remaining > room) refuse("trailing", "the album goes on after its last piece");
    this.parents = this.#directory?.parents ?? [];
  }

  get names() {
    return (this.#names ??= Object.freeze(this.#pages.flatMap((_, page) => this.#namesOn(page))));
  }

  /** @param {string} name */
  find(name) {
    if (!this.#names && !this.#entries.has(name)) {
      for (const page of this.#directory?.pagesFor(name) ?? []) this.#namesOn(page);
    }
    return this.#entries.get(name);
  }

  /**
   * Reads the directory, and notes where the pages are.
   * @param {Reader} reader
   * @returns {number} How many bytes may follow the index.
   */
  #openPages(reader) {
    const directory = new Directory(this.#payload(reader, "D", "the directory"), this.#header);
    this.#directory = directory;
    this.commons = directory.lengths.map((length) => this.#piece(length));
    let start = this.#next;
    for (const size of directory.sizes) {
      this.#pages.push({ payload: this.#payload(reader, "I", "a page of the index"), start });
      start += size;
    }
    return start + SIGNATURE_BYTES + reader.at + COPY_LENGTH_BYTES;
  }

  /**
   * Reads all pages of an album that has no directory.
   * @param {Reader} reader
   * @returns {number} How many bytes may follow the index.
   */
  #readPages(reader) {
    for (let page = 0; page < this.#header.pages; page++) {
      const payload = this.#payload(reader, "I", "a page of the index");
      this.#pages.push({ payload, start: this.#next });
      this.#namesOn(page);
    }
    if (this.#entries.size < this.#header.members) refuse("index", "the index has too few members");
    return this.#next;
  }

  /**
   * @param {Reader} reader
   * @param {string} expected The tag that the next chunk must have.
   * @param {string} what
   */
  #payload(reader, expected, what) {
    const { tag, payload } = readChunk(reader);
    if (tag !== expected) refuse("index", `${chunkName(tag)} stands where ${what} must`);
    this.#budget.spend("index", payload.length + CHUNK_COST);
    return payload;
  }

  /**
   * Reads a page if this is its first use.
   * @param {number} number
   */
  #namesOn(number) {
    const names = (this.#pages[number].names ??= orRefusal(() => this.#readPage(number)));
    if (names instanceof VVCError) throw names;
    return names;
  }

  /** @param {number} number */
  #readPage(number) {
    const { payload, start } = this.#pages[number], { members, commons } = this.#header;
    const page = new Reader(inflatePayload(payload, this.#budget, "index"), "a page of the index");
    const count = page.number();
    if (this.#entries.size + count > members) refuse("index", "the index has too many members");
    this.#next = start;
    if (number === 0 && !this.#directory) {
      this.commons = page.numbers(commons).map((length) => this.#piece(length));
    }
    const entries = this.#readMembers(page, count), names = [...entries.keys()];
    this.#directory?.checkPage(number, names, this.#next - start);
    for (const [name, entry] of entries) this.#entries.set(name, entry);
    return names;
  }

  /**
   * @param {Reader} page
   * @param {number} count
   */
  #readMembers(page, count) {
    const length = this.#directory ? COLUMNS_WITH_DIRECTORY : COLUMNS;
    const [lengths, ...columns] = Array.from({ length }, () => page.numbers(count));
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
    /** @type {Map<string, Entry>} */
    const named = new Map();
    for (const entry of entries) {
      if (entry.base > commons || entry.shared.some((common) => common >= commons)) {
        refuse("index", `a member uses a common that is not among the ${commons}`);
      }
      const name = page.string("name", "a member's name");
      if (name === "") refuse("name", "a member's name is empty");
      if (named.has(name) || this.#entries.has(name)) {
        refuse("name", `two members are named ${JSON.stringify(name)}`);
      }
      named.set(name, entry);
    }
    page.end();
    return named;
  }

  /**
   * @param {number} length
   * @returns {Piece} The next.
   */
  #piece(length) {
    const start = this.#next;
    this.#next += length + CHECKSUM_BYTES;
    return { start, length };
  }
}

/** @param {Uint8Array} payload */
function readAlbumHeader(payload) {
  const reader = new Reader(payload, "the header");
  reader.skip(2);
  if (reader.unsigned(3) !== 0) refuse("malformed", "a spare byte of the header is not 0");
  const [members, commons, pages] = reader.numbers(3);
  reader.end();
  return { members, commons, pages, hasDirectory: Boolean(payload[1] & DIRECTORY_FLAG) };
}
