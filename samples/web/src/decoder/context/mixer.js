// Mixing (10.3).

import { clamp, imul } from "../notation.js";
import { SQUASH, STRETCH, claimed, updated } from "./counters.js";
import { SPREAD } from "./hashes.js";

/** @import { Counters } from "./counters.js" */
/** @import { RangeCoder } from "./range-coder.js" */

// A weight set is four weights, its bias and its age.
const WEIGHT_SETS = 256;
const SET_FIELDS = 8, BIAS = 4, AGE = 5;
const FIRST_SETS = new Int32Array(SET_FIELDS * WEIGHT_SETS).map((_, k) =>
  k % SET_FIELDS < BIAS ? 3328 : 0,
);

/**
 * Those of the next decision. Here and elsewhere such an array belongs to its module, since an
 * engine then knows its place and its length when it compiles.
 */
export const contexts = new Int32Array(4);

/** @type {(weight: number) => number} */
const bounded = (weight) => (weight > 24576 ? 24576 : weight < -24576 ? -24576 : weight);

export class Mixer {
  /**
   * @param {Counters} counters
   * @param {RangeCoder} coder
   */
  constructor(counters, coder) {
    this.counters = counters;
    this.coder = coder;
    this.sets = FIRST_SETS.slice();
  }

  /**
   * `code_mixed`, with the first `count` of `contexts`. Half of all time goes here. Loops over the
   * contexts would add a tenth to it, and so would more calls than an engine is willing to inline.
   * @param {number} set
   * @param {number} count
   */
  code(set, count) {
    const { sets } = this;
    const { table, shift, journal } = this.counters;
    const at = (set & 255) * SET_FIELDS;
    const hashed0 = imul(contexts[0] >>> 4, SPREAD);
    const place0 = (hashed0 >>> shift) ^ (contexts[0] & 15);
    const input0 = STRETCH[(table[place0] = claimed(table[place0], hashed0)) >>> 20];
    const hashed1 = imul(contexts[1] >>> 4, SPREAD);
    const place1 = (hashed1 >>> shift) ^ (contexts[1] & 15);
    const input1 = STRETCH[(table[place1] = claimed(table[place1], hashed1)) >>> 20];
    let place2 = place0, input2 = 0, place3 = place0, input3 = 0;
    if (count > 2) {
      const hashed2 = imul(contexts[2] >>> 4, SPREAD);
      place2 = (hashed2 >>> shift) ^ (contexts[2] & 15);
      input2 = STRETCH[(table[place2] = claimed(table[place2], hashed2)) >>> 20];
    }
    if (count > 3) {
      const hashed3 = imul(contexts[3] >>> 4, SPREAD);
      place3 = (hashed3 >>> shift) ^ (contexts[3] & 15);
      input3 = STRETCH[(table[place3] = claimed(table[place3], hashed3)) >>> 20];
    }
    if (journal !== null) {
      journal.touch(place0);
      journal.touch(place1);
      journal.touch(place2);
      journal.touch(place3);
    }
    const total = (sets[at + BIAS] << 8) + imul(input0, sets[at]) + imul(input1, sets[at + 1]) +
      imul(input2, sets[at + 2]) + imul(input3, sets[at + 3]);
    const p = SQUASH[clamp(total >> 13, -2048, 2047) + 2048];
    const bit = this.coder.decode(p);

    const age = sets[at + AGE];
    const error = imul((bit << 12) - p, 8 + (48 >> (age >> 6))) >> 3;
    if (age < 384) sets[at + AGE] = age + 1;
    table[place0] = updated(table[place0], bit);
    sets[at] = bounded((sets[at] + ((imul(input0, error) + 8192) >> 14)) | 0);
    table[place1] = updated(table[place1], bit);
    sets[at + 1] = bounded((sets[at + 1] + ((imul(input1, error) + 8192) >> 14)) | 0);
    if (count > 2) {
      table[place2] = updated(table[place2], bit);
      sets[at + 2] = bounded((sets[at + 2] + ((imul(input2, error) + 8192) >> 14)) | 0);
    }
    if (count > 3) {
      table[place3] = updated(table[place3], bit);
      sets[at + 3] = bounded((sets[at + 3] + ((imul(input3, error) + 8192) >> 14)) | 0);
    }
    sets[at + BIAS] = bounded((sets[at + BIAS] + ((imul(256, error) + 8192) >> 14)) | 0);
    return bit;
  }
}
