// The picture (section 1).

import { holdsPixels } from "./header.js";
import { allocate, checkLimit, tabulate } from "./limits.js";
import { ceil } from "./notation.js";
import { samplesOf } from "./samples.js";
import { unsharedChildren, unsharedCounts } from "./unshared.js";

/** @import { Body } from "./codings/body.js" */
/** @import { Limits } from "./limits.js" */
/** @import { Part } from "./parts.js" */

/** One part of a file: the fields of its header, its metadata and its types. */
export class Tree {
  #children;
  #lowBytes;

  /**
   * @param {Part} part
   * @param {Body} body
   * @param {Limits} limits
   */
  constructor({ header, metadata, layer }, { references, values, lowBytes }, limits) {
    this.lossless = header.lossless;
    this.mode = header.mode;
    this.coding = header.coding;
    this.levels = header.levels;
    this.width = header.width;
    this.height = header.height;
    this.metadata = metadata;
    this.values = values;
    this.#lowBytes = lowBytes;
    this.limits = limits;
    this.layer = layer;
    this.frames = references?.[0] ?? tabulate(header.frames, (frame) => frame);
    this.#children = references?.slice(1);
    this.counts = this.#children
      ? [...this.#children.map((children) => children.length / 4), values.length]
      : unsharedCounts(header, header.frames);
  }

  /** A part that holds pixels is drawn without these, and makes them only when they are read. */
  get children() {
    return (this.#children ??= unsharedChildren(this, this.frames.length));
  }

  /**
   * The side of a level's blocks, in pixels.
   * @param {number} level
   */
  side(level) {
    return 2 ** (this.levels - 1 - level);
  }

  /**
   * The values of the pixels in `box`, which is [left, top, right, bottom], row by row. In a
   * deep mode they have only the high byte of each sample.
   * @param {{ frame?: number, box?: number[] }} [options]
   */
  pixels({ frame = 0, box } = {}) {
    const pixels = this.#draw(frame, this.levels - 1, box, this.values);
    this.layer?.fill(pixels, frame, Region.within(this.width, this.height, box));
    return pixels;
  }

  /**
   * The samples of the pixels in `box`, with all of their bits, pixel by pixel and row by row.
   * @param {{ frame?: number, box?: number[] }} [options]
   */
  samples({ frame = 0, box } = {}) {
    const lowBytes = this.#lowBytes && this.#draw(frame, this.levels - 1, box, this.#lowBytes);
    return samplesOf(this.mode, this.pixels({ frame, box }), lowBytes);
  }

  /**
   * The types of a level's blocks in `box`, which is measured in such blocks, row by row.
   * @param {{ frame?: number, level?: number, box?: number[] }} [options]
   */
  types({ frame = 0, level = this.levels - 1, box } = {}) {
    return this.#draw(frame, level, box, null);
  }

  /**
   * @param {number} frame
   * @param {number} level
   * @param {number[] | undefined} box
   * @param {Uint32Array | null} values What to give in place of each type.
   */
  #draw(frame, level, box, values) {
    checkRange("frame", frame, 0, this.frames.length - 1);
    checkRange("level", level, 0, this.levels - 1);
    const columns = ceil(this.width / this.side(level));
    const rows = ceil(this.height / this.side(level));
    const wanted = Region.within(columns, rows, box);
    checkLimit(this.limits, "pixels", wanted.width * wanted.height);
    if (holdsPixels(this)) return unsharedIn(wanted, frame * rows * columns, columns, values);

    let types = Uint32Array.of(this.frames[frame]);
    for (let below = 1; below <= level; below++) {
      const region = wanted.above(level - below);
      types = childrenIn(region, types, this.children[below - 1], below === level ? values : null);
    }
    return level === 0 && values ? types.map((type) => values[type]) : types;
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
 * The types in a region, where the blocks of a level are numbered in reading order.
 * @param {Region} region
 * @param {number} first The type of the frame's first block.
 * @param {number} columns
 * @param {Uint32Array | null} values
 */
function unsharedIn({ left, top, width, height }, first, columns, values) {
  const types = allocate(Uint32Array, width * height, "limit-pixels");
  for (let y = 0, from = first + top * columns + left; y < height; y++, from += columns) {
    if (values) types.set(values.subarray(from, from + width), y * width);
    else for (let x = 0; x < width; x++) types[y * width + x] = from + x;
  }
  return types;
}

/**
 * The types in a region, from those of the blocks that cover it on the level above.
 * @param {Region} region
 * @param {Uint32Array} parents
 * @param {Uint32Array} children
 * @param {Uint32Array | null} values
 */
function childrenIn(region, parents, children, values) {
  const { left, top, right, bottom, width } = region;
  const above = region.above(1);
  const types = allocate(Uint32Array, width * region.height, "limit-pixels");
  for (let y = top, at = 0; y < bottom; y++) {
    const half = 2 * (y & 1);
    let from = ((y >> 1) - above.top) * above.width;
    if (left & 1) types[at++] = entry(children[4 * parents[from++] + half + 1], values);
    const pairs = (right >> 1) - ((left + 1) >> 1);
    drawPairs(types, at, parents, from, pairs, children, half, values);
    at += 2 * pairs;
    if (right & 1) types[at++] = entry(children[4 * parents[from + pairs] + half], values);
  }
  return types;
}

/** @type {(type: number, values: Uint32Array | null) => number} */
const entry = (type, values) => (values === null ? type : values[type]);

/**
 * Draws two children of each of a row of parents.
 * @param {Uint32Array} types
 * @param {number} at
 * @param {Uint32Array} parents
 * @param {number} from
 * @param {number} count
 * @param {Uint32Array} children
 * @param {number} half
 * @param {Uint32Array | null} values
 */
function drawPairs(types, at, parents, from, count, children, half, values) {
  for (let last = -1, a = 0, b = 0, end = from + count; from < end; from++, at += 2) {
    const parent = parents[from] | 0;
    if (parent !== last) {
      last = parent;
      a = entry(children[4 * parent + half], values) | 0;
      b = entry(children[4 * parent + half + 1], values) | 0;
    }
    types[at] = a;
    types[at + 1] = b;
  }
}
