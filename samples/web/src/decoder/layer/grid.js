// Planes (11.1).

import { allocate } from "../limits.js";

export const MOST_PATCH_SIDE = 4096;
export const MARGIN = 2;

/** @type {(n: number) => number} */
export const wrap = (n) => (n << 16) >> 16;

/**
 * The shape that the planes of a level share. A plane is a flat array with a margin on each side,
 * so a neighbour is an offset. Storing in an Int16Array is the `wrap` of the specification.
 *
 * Most loops run from `first` to `end`, through the margins between the rows, and leave nonsense
 * there. So whatever reads neighbours calls `extend` first.
 */
export class Grid {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.stride = width + 2 * MARGIN;
    this.size = this.stride * (height + 2 * MARGIN);
    this.first = this.at(0, 0);
    this.end = this.at(height - 1, width);
  }

  /**
   * @param {number} y
   * @param {number} x
   * @returns {number} Where that place is in a plane.
   */
  at(y, x) {
    return (y + MARGIN) * this.stride + x + MARGIN;
  }

  /** @returns {Grid} The next coarser level. */
  halved() {
    return new Grid((this.width + 1) >> 1, (this.height + 1) >> 1);
  }

  /**
   * @param {number} [count]
   * @returns {Int16Array} So many planes of zeros, one after the other.
   */
  shorts(count = 1) {
    return allocate(Int16Array, count * this.size, "limit-layer");
  }

  /** @returns {Int32Array} A plane of zeros. */
  integers() {
    return allocate(Int32Array, this.size, "limit-layer");
  }

  /**
   * @param {Int16Array} bands Four planes, one after the other.
   * @param {number} band
   * @returns {Int16Array}
   */
  band(bands, band) {
    return bands.subarray(band * this.size, (band + 1) * this.size);
  }

  /**
   * Fills the margin with the nearest places, which is to clamp coordinates.
   * @param {Int16Array | Int32Array} plane
   */
  extend(plane) {
    const { width, stride, first, end, size } = this;
    for (let at = first; at < end; at += stride) {
      plane[at - 2] = plane[at - 1] = plane[at];
      plane[at + width + 1] = plane[at + width] = plane[at + width - 1];
    }
    for (let row = MARGIN * stride; row > 0; row -= stride) {
      plane.copyWithin(row - stride, row, row + stride);
      plane.copyWithin(size - row, size - row - stride, size - row);
    }
  }
}
