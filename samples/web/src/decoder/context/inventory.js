// The inventory (10.4).

import { typeCount } from "../codings/counts.js";
import { refuse } from "../errors.js";
import { allocate, tabulate } from "../limits.js";
import { bitLength, imul } from "../notation.js";

/** @import { Level } from "../codings/counts.js" */

/**
 * Each serial has four fields: its children, or else a value, its rank and two zeros. No child
 * is 0, and children imply their height, so the fields alone tell any two types apart.
 */
export class Inventory {
  /** @param {Level[]} levels */
  constructor(levels) {
    const total = typeCount(levels);
    this.serials = levels.map(({ count }) => allocate(Int32Array, count)).reverse();
    this.met = new Int32Array(levels.length);
    this.fields = allocate(Int32Array, 4 * (total + 1));
    this.numbers = allocate(Int32Array, total + 1);
    this.index = allocate(Int32Array, 2 ** (bitLength(total) + 1));
    // A file that could foresee the index's hash could make all its types collide.
    this.seed = (Math.random() * 2 ** 30) | 0;
    this.size = 0;
  }

  /**
   * @param {number} serial
   * @param {number} quadrant
   */
  child(serial, quadrant) {
    return this.fields[4 * serial + quadrant];
  }

  /** @param {number} serial */
  value(serial) {
    return this.fields[4 * serial];
  }

  /** @param {number} serial */
  rank(serial) {
    return this.fields[4 * serial + 1];
  }

  /**
   * @param {number} value
   * @param {number} rank
   */
  internValue(value, rank) {
    return this.intern(0, value | 0, rank, 0, 0);
  }

  /**
   * @param {number} height
   * @param {number} a
   * @param {number} b
   * @param {number} c
   * @param {number} d
   */
  intern(height, a, b, c, d) {
    const { index } = this;
    const mask = index.length - 1;
    let place = stir(stir(stir(stir(this.seed, a), b), c), d) & mask;
    while (index[place] && !this.has(index[place], a, b, c, d)) place = (place + 1) & mask;
    return (index[place] ||= this.add(height, a, b, c, d));
  }

  /**
   * @param {number} serial
   * @param {number} a
   * @param {number} b
   * @param {number} c
   * @param {number} d
   */
  has(serial, a, b, c, d) {
    const { fields } = this;
    const at = 4 * serial;
    return fields[at] === a && fields[at + 1] === b && fields[at + 2] === c &&
      fields[at + 3] === d;
  }

  /**
   * @param {number} height
   * @param {number} a
   * @param {number} b
   * @param {number} c
   * @param {number} d
   */
  add(height, a, b, c, d) {
    const number = this.met[height]++;
    if (number === this.serials[height].length) {
      refuse("type-count", "a level has more types than its count says");
    }
    const serial = ++this.size;
    this.serials[height][number] = serial;
    this.numbers[serial] = number;
    this.fields[4 * serial] = a;
    this.fields[4 * serial + 1] = b;
    this.fields[4 * serial + 2] = c;
    this.fields[4 * serial + 3] = d;
    return serial;
  }

  finish() {
    if (this.size !== this.numbers.length - 1) {
      refuse("type-count", "a level has fewer types than its count says");
    }
  }

  /**
   * Turns serials into the numbers that types have in their levels.
   * @param {Uint32Array} frames
   * @param {(value: number) => number} restore
   */
  toBody(frames, restore) {
    const [values, ...blocks] = this.serials;
    /** @param {Int32Array} serials */
    const childrenOf = (serials) =>
      tabulate(4 * serials.length, (i) => this.numbers[this.child(serials[i >> 2], i & 3)]);
    return {
      references: [
        tabulate(frames.length, (frame) => this.numbers[frames[frame]]),
        ...blocks.reverse().map(childrenOf),
      ],
      values: tabulate(values.length, (number) => restore(this.value(values[number]))),
    };
  }
}

/**
 * @param {number} hash
 * @param {number} n
 */
function stir(hash, n) {
  const product = imul(hash ^ n, 0x9e3779b1);
  return product ^ (product >>> 15);
}
