// The picture (section 1).

import { allocate, checkLimit } from "./limits.js";
import { ceil } from "./notation.js";

/** @import { Body } from "./codings/body.js" */
/** @import { Limits } from "./limits.js" */
/** @import { Part } from "./parts.js" */

/** One part of a file: the fields of its header, its metadata and its types. */
export class Tree {
  /**
   * @param {Part} part
   * @param {Body} body
   * @param {Limits} limits
   */
  constructor({ header, metadata, layer }, { references, values }, limits) {
    this.lossless = header.lossless;
    this.mode = header.mode;
    this.coding = header.coding;
    this.levels = header.levels;
    this.width = header.width;
    this.height = header.height;
    this.metadata = metadata;
    this.values = values;
    this.limits = limits;
    this.layer = layer;
    this.frames = references[0];
    this.children = references.slice(1);
    this.counts = [...this.children.map((children) => children.length / 4), values.length];
  }

  /**
   * The side of a level's blocks, in pixels.
   * @param {number} level
   */
  side(level) {
    return 2 ** (this.levels - 1 - level);
  }

  /**
   * The values of the pixels in `box`, which is [left, top, right, bottom], row by row.
   * @param {{ frame?: number, box?: number[] }} [options]
   */
  pixels({ frame, box } = {}) {
    const pixels = this.types({ frame, box });
    for (let i = 0; i < pixels.length; i++) pixels[i] = this.values[pixels[i]];
    this.layer?.fill(pixels, frame ?? 0, Region.within(this.width, this.height, box));
    return pixels;
  }

  /**
   * The types of a level's blocks in `box`, which is measured in such blocks, row by row.
   * @param {{ frame?: number, level?: number, box?: number[] }} [options]
   */
  types({ frame = 0, level = this.levels - 1, box } = {}) {
    checkRange("frame", frame, 0, this.frames.length - 1);
    checkRange("level", level, 0, this.levels - 1);
    const columns = ceil(this.width / this.side(level));
    const rows = ceil(this.height / this.side(level));
    const wanted = Region.within(columns, rows, box);
    checkLimit(this.limits, "pixels", wanted.width * wanted.height);

    let types = Uint32Array.of(this.frames[frame]);
    for (let below = 1; below <= level; below++) {
      types = childrenIn(wanted.above(level - below), types, this.children[below - 1]);
    }
    return types;
  }
}

/**
 * A wrong argument is the caller's fault and not the file's, so it is no VVCError.
 * @param {string} name
 * @param {number} n
 * @param {number} least
 * @param {number} most
 */
export function checkRange(name, n, least, most) {
  if (!Number.isInteger(n) || n < least || n > most) {
    throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${n}`);
  }
}

/** A rectangle of the blocks of one level. */
class Region {
  /**
   * @param {number} left
   * @param {number} top
   * @param {number} right
   * @param {number} bottom
   */
  constructor(left, top, right, bottom) {
    this.left = left;
    this.top = top;
    this.right = right;
    this.bottom = bottom;
    this.width = right - left;
    this.height = bottom - top;
  }

  /**
   * @param {number} columns
   * @param {number} rows
   * @param {number[]} [box]
   */
  static within(columns, rows, [left, top, right, bottom] = [0, 0, columns, rows]) {
    checkRange("left", left, 0, columns - 1);
    checkRange("top", top, 0, rows - 1);
    checkRange("right", right, left + 1, columns);
    checkRange("bottom", bottom, top + 1, rows);
    return new Region(left, top, right, bottom);
  }

  /**
   * The blocks that cover this region, so many levels further up.
   * @param {number} levels
   */
  above(levels) {
    /** @param {number} edge */
    const end = (edge) => ((edge - 1) >> levels) + 1;
    return new Region(this.left >> levels, this.top >> levels, end(this.right), end(this.bottom));
  }
}

/**
 * The types in a region, from those of the blocks that cover it on the level above.
 * @param {Region} region
 * @param {Uint32Array} parents
 * @param {Uint32Array} children
 */
function childrenIn(region, parents, children) {
  const { left, top, right, bottom } = region;
  const above = region.above(1);
  const types = allocate(Uint32Array, region.width * region.height, "limit-pixels");
  for (let y = top, at = 0; y < bottom; y++) {
    const row = ((y >> 1) - above.top) * above.width - above.left;
    const half = 2 * (y & 1);
    for (let x = left; x < right; x++) {
      types[at++] = children[4 * parents[row + (x >> 1)] + half + (x & 1)];
    }
  }
  return types;
}
