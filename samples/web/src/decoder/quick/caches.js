// The tables of earlier pixels, which all planes of a tile share (13.6 and 13.7).

export class Caches {
  /** @param {number} bits */
  constructor(bits) {
    /** An entry is a tag and then a pixel. Those of `Near` follow those of `Wide`. */
    this.guesses = new Int32Array((2 << bits) + (2 << (bits - 2)));
    /** An entry is `1024 * key + 256 * trust + lead`. */
    this.similar = new Int32Array(1 << (bits - 2));
    /** An entry is a key and then a pixel. */
    this.byNeighbour = new Int32Array(2 << (bits - 2));
    this.latest = new Int32Array(256);
    this.older = new Int32Array(256);
  }
}
