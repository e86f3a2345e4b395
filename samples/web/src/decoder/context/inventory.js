// The inventory (10.4).

import { refuse } from "../errors.js";
import { allocate, tabulate, withRoom } from "../limits.js";
import { bitLength, imul } from "../notation.js";

const HEIGHTS = 32;

/**
 * Each serial has four fields: its children, or else a value, its rank and two zeros. No child
 * is 0, and children imply their height, so the fields alone tell any two types apart.
 */
export class Inventory {
  constructor() {
    this.serials = Array.from({ length: HEIGHTS }, () => new Int32Array(16));
    this.met = new Int32Array(HEIGHTS);
    this.fields = new Int32Array(4);
    /** For each serial, its number in its level. */
    this.numbers = new Int32Array(1);
    this.index = new Int32Array(1);
    // A file that could foresee the index's hash could make all its types collide.
    this.seed = (Math.random() * 2 ** 30) | 0;
    this.size = 0;
    this.finalSize = 0;
  }

  /** @param {number} types Exactly so many more are to come. */
  expect(types) {
    this.finalSize = this.size + types;
    this.fields = withRoom(this.fields, 4 * (this.finalSize + 1));
    this.numbers = withRoom(this.numbers, this.finalSize + 1);
    const places = 2 ** (bitLength(this.finalSize) + 1);
    if (places <= this.index.length) return;
    this.index = allocate(Int32Array, places);
    for (let serial = 1; serial <= this.size; serial++) this.index[this.placeOf(serial)] = serial;
  }

  /**
   * Forgets the latest types. To empty their places is safe, since no earlier type probed past one.
   * @param {number} size
   * @param {Int32Array} met As it was at that size.
   */
  rewind(size, met) {
    for (; this.size > size; this.size--) this.index[this.placeOf(this.size)] = 0;
    this.met.set(met);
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
    return (this.index[this.find(a, b, c, d)] ||= this.add(height, a, b, c, d));
  }

  /** @param {number} serial */
  placeOf(serial) {
    const { fields } = this;
    const at = 4 * serial;
    return this.find(fields[at], fields[at + 1], fields[at + 2], fields[at + 3]);
  }

  /**
   * The place in the index that has these fields, or that is free for them.
   * @param {number} a
   * @param {number} b
   * @param {number} c
   * @param {number} d
   */
  find(a, b, c, d) {
    const { index } = this;
    const mask = index.length - 1;
    let place = stir(stir(stir(stir(this.seed, a), b), c), d) & mask;
    while (index[place] && !this.has(index[place], a, b, c, d)) place = (place + 1) & mask;
    return place;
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
    if (this.size === this.finalSize) refuse("type-count", "there are more types than was said");
    const number = this.met[height]++;
    if (number === this.serials[height].length) {
      this.serials[height] = withRoom(this.serials[height], number + 1);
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
    if (this.size < this.finalSize) refuse("type-count", "there are fewer types than was said");
  }

  /**
   * Turns serials into the numbers that types have in their levels.
   * @param {Uint32Array} frames
   * @param {number} levels
   * @param {(value: number) => number} restore
   */
  toBody(frames, levels, restore) {
    const [values, ...blocks] = this.serials
      .slice(0, levels)
      .map((serials, height) => serials.subarray(0, this.met[height]));
    return {
      references: [
        tabulate(frames.length, (frame) => this.numbers[frames[frame]]),
        ...blocks.reverse().map((serials) => this.numberedChildren(serials)),
      ],
      values: tabulate(values.length, (number) => restore(this.value(values[number]))),
    };
  }

  /** @param {Int32Array} serials */
  numberedChildren(serials) {
    const { fields, numbers } = this;
    const children = allocate(Uint32Array, 4 * serials.length);
    for (let i = 0; i < children.length; i++) {
      children[i] = numbers[fields[4 * serials[i >> 2] + (i & 3)]];
    }
    return children;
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
