// The tables of earlier pixels, which all planes of a tile share (13.6 to 13.8).

export class Caches {
  /**
   * @param {number} bits
   * @param {Omit<Caches, "bytes">} [start] These are copied. Without them, all tables start from 0.
   */
  constructor(bits, start) {
    /** @type {(length: number, from?: Int32Array) => Int32Array} */
    const table = (length, from) => from?.slice() ?? new Int32Array(length);
    /** An entry is a tag and then a pixel. Those of `Near` follow those of `Wide`. */
    this.guesses = table((2 << bits) + (2 << (bits - 2)), start?.guesses);
    /** An entry is `1024 * key + 256 * trust + lead`. */
    this.similar = table(1 << (bits - 2), start?.similar);
    /** An entry is a key and then a pixel. */
    this.byNeighbour = table(2 << (bits - 2), start?.byNeighbour);
    this.latest = table(256, start?.latest);
    this.older = table(256, start?.older);
    /** An entry is `1024 * key + 256 * state + sample`. */
    this.thirds = table(1 << (bits - 2), start?.thirds);
  }

  /** @returns {number} The memory that the tables hold. */
  get bytes() {
    return Object.values(this).reduce((total, table) => total + table.byteLength, 0);
  }
}
