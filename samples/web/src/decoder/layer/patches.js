// Patches, and the holes that they fill (11.1).

import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { allocate } from "../limits.js";
import { max, min, sum } from "../notation.js";
import { MOST_PATCH_SIDE } from "./grid.js";
import { PatchDecoder } from "./walk.js";

/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */

/**
 * @typedef {object} Patch
 * @property {number} left
 * @property {number} top
 * @property {number} width
 * @property {number} height
 * @property {number} first The first frame that it is in.
 * @property {number} frames
 * @property {number} start Where its stream is in chunk L.
 * @property {number} length
 */

/** @typedef {{ colours: number, hole: number, patches: Patch[] }} PatchList */
/** @typedef {{ left: number, top: number, right: number, bottom: number }} Rectangle */

/** @type {Record<string, number | undefined>} */
const COLOURS = { L: 1, LA: 1, RGB: 3, RGBA: 3 };
const PATCH_SIDE_COST = 128;
const MOST_CACHED_PIXELS = 2 ** 26;

/**
 * Reads chunk W.
 * @param {Uint8Array} payload
 * @param {Header} header
 * @param {Budget} budget
 * @returns {PatchList}
 */
export function readPatchList(payload, header, budget) {
  const colours = COLOURS[header.mode.name];
  if (!colours) return refuse("misfit", `mode ${header.mode.name} cannot have a layer`);
  const reader = new Reader(payload, "chunk W");
  const hole = reader.unsigned(colours);
  const patches = [];
  for (let count = reader.number(), start = 0; count > 0; count--) {
    const [left, top, width, height, first, frames, length] = reader.numbers(7);
    const patch = { left, top, width, height, first, frames, start, length };
    checkPatch(patch, header);
    budget.spend("layer", (width + PATCH_SIDE_COST) * (height + PATCH_SIDE_COST));
    patches.push(patch);
    start += length;
  }
  reader.end();
  return { colours, hole, patches };
}

/**
 * @param {Patch} patch
 * @param {Header} header
 */
function checkPatch({ left, top, width, height, first, frames }, header) {
  if (min(width, height) < 1 || max(width, height) > MOST_PATCH_SIDE) {
    refuse("patch", `a patch cannot be ${width}x${height} pixels`);
  }
  if (left + width > header.width || top + height > header.height) {
    refuse("patch", "a patch reaches past the image");
  }
  if (frames < 1 || first + frames > header.frames) {
    refuse("patch", "a patch is in no frame, or in one that the part lacks");
  }
}

/** The decoded patches of a file. Those that were drawn longest ago make room for new ones. */
export class PatchCache {
  constructor() {
    /** @type {Map<Patch, Int32Array>} */
    this.decoded = new Map();
    this.pixels = 0;
  }

  /**
   * @param {Patch} patch
   * @param {Layer} layer
   * @returns {Int32Array} The colour of each of its pixels, row by row.
   */
  coloursOf(patch, { streams, colours }) {
    const { start, length, width, height } = patch;
    let decoded = this.decoded.get(patch);
    this.decoded.delete(patch);
    if (!decoded) {
      this.makeRoom(width * height);
      const stream = streams.subarray(start, start + length);
      decoded = new PatchDecoder(stream, colours).decode(width, height);
      this.pixels += decoded.length;
    }
    this.decoded.set(patch, decoded);
    return decoded;
  }

  /** @param {number} pixels */
  makeRoom(pixels) {
    for (const [patch, decoded] of this.decoded) {
      if (this.pixels + pixels <= MOST_CACHED_PIXELS) return;
      this.decoded.delete(patch);
      this.pixels -= decoded.length;
    }
  }
}

/** The patches of a part, none of which is decoded until it shows through a hole. */
export class Layer {
  /**
   * @param {PatchList} list
   * @param {Uint8Array} streams The payload of chunk L.
   * @param {PatchCache} cache
   */
  constructor({ colours, hole, patches }, streams, cache) {
    const length = sum(patches.map((patch) => patch.length));
    if (streams.length !== length) {
      refuse("length", `the layer has ${streams.length} bytes, and its patches have ${length}`);
    }
    this.colours = colours;
    this.hole = hole;
    this.patches = patches;
    // A copy, since the caller may reuse its bytes before a patch is drawn.
    this.streams = streams.slice();
    this.cache = cache;
    this.colourMask = (1 << (8 * colours)) - 1;
  }

  /**
   * The patches of a frame that reach into a region, in the order of the file.
   * @param {number} frame
   * @param {Rectangle} region
   * @returns {Patch[]}
   */
  patchesIn(frame, { left, top, right, bottom }) {
    return this.patches.filter(
      (patch) =>
        patch.first <= frame && frame < patch.first + patch.frames &&
        patch.left < right && left < patch.left + patch.width &&
        patch.top < bottom && top < patch.top + patch.height,
    );
  }

  /**
   * Fills the holes among the values of a region, in place.
   * @param {Uint32Array} pixels
   * @param {number} frame
   * @param {Rectangle} region
   */
  fill(pixels, frame, region) {
    const patches = this.patchesIn(frame, region);
    if (patches.length === 0) return;
    // The last patch goes first, so that hidden ones are not decoded. It may well give a pixel
    // the colour of a hole, so the colour does not tell what is filled.
    const filled = allocate(Uint8Array, pixels.length, "limit-pixels");
    for (const patch of patches.reverse()) this.fillFrom(patch, pixels, filled, region);
  }

  /**
   * @param {Patch} patch
   * @param {Uint32Array} pixels
   * @param {Uint8Array} filled
   * @param {Rectangle} region
   */
  fillFrom(patch, pixels, filled, { left, top, right, bottom }) {
    const x = max(left, patch.left);
    const columns = min(right, patch.left + patch.width) - x;
    let colours = null;
    for (let y = max(top, patch.top); y < min(bottom, patch.top + patch.height); y++) {
      const at = (y - top) * (right - left) + x - left;
      if (colours === null && !this.hasHole(pixels, filled, at, at + columns)) continue;
      colours ??= this.cache.coloursOf(patch, this);
      const from = (y - patch.top) * patch.width + x - patch.left;
      this.fillRow(pixels, filled, at, colours, from, from + columns);
    }
  }

  /**
   * @param {Uint32Array} pixels
   * @param {Uint8Array} filled
   * @param {number} at
   * @param {number} end
   */
  hasHole(pixels, filled, at, end) {
    while (at < end && ((pixels[at] & this.colourMask) !== this.hole || filled[at])) at++;
    return at < end;
  }

  /**
   * @param {Uint32Array} pixels
   * @param {Uint8Array} filled
   * @param {number} at
   * @param {Int32Array} colours
   * @param {number} from
   * @param {number} end
   */
  fillRow(pixels, filled, at, colours, from, end) {
    const hole = this.hole | 0, colourMask = this.colourMask | 0;
    for (; from < end; at++, from++) {
      const value = pixels[at];
      if ((value & colourMask) !== hole || filled[at] !== 0) continue;
      pixels[at] = (value & ~colourMask) | colours[from];
      filled[at] = 1;
    }
  }
}
