// One plane of a tile: its pixels, row by row, as its map says (13.4).

import { allocate } from "../limits.js";
import { max, min } from "../notation.js";
import { LEAST_WIDTH } from "./layout.js";
import { CellMap, FROM_ABOVE, FROM_LEFT, SMOOTH, SPELLED } from "./map.js";
import { SmoothSingles } from "./single.js";
import { Smooth } from "./smooth.js";
import { Spelled } from "./spelled.js";

/** @import { Caches } from "./caches.js" */
/** @import { Form, Tile } from "./layout.js" */
/** @import { Rans } from "./rans.js" */

/**
 * @typedef {object} Sources The pixels of references, on the rows above a frame (12.5).
 * @property {Int32Array} rows
 * @property {number} firstHeight The height of the first source.
 */

/** For fewer pixels than this, a loop is faster than a method of the array. */
const LONG_RUN = 24;

export class Plane {
  /**
   * @param {Rans} rans
   * @param {Form} form
   * @param {Caches} caches
   * @param {Tile} tile
   * @param {number} frames
   * @param {number} number The number of this plane.
   * @param {Plane[]} earlier The planes that come before it in each frame.
   * @param {Sources} [sources]
   */
  constructor(rans, form, caches, { width, height }, frames, number, earlier, sources) {
    const W = max(width, LEAST_WIDTH);
    this.W = W;
    this.H = height;
    this.stack = form.stack;
    this.sources = sources;
    // Before a frame comes the previous one, and before that all the filler that can be read.
    const margin = 3 * W + 1;
    /** The present frame starts here in `P`. */
    this.origin = margin + (frames > 1 ? W * height : (sources?.rows.length ?? 0));
    this.P = allocate(Int32Array, this.origin + W * height);
    this.P.fill(form.filler, 0, margin).fill(form.filler, this.origin - margin, this.origin);
    if (sources) this.P.set(sources.rows, margin);

    this.map = new CellMap(rans, W, height);
    this.spelled = new Spelled(rans, form, caches, this.map, this.P, this.origin);
    const isSingle = form.double || form.channels === 1;
    this.singles = isSingle ? new SmoothSingles(rans, form, W, this.P, this.origin) : null;
    this.singles?.useGuides(number, earlier.map(({ P }) => P), 0);
    this.smooth = this.singles ?? new Smooth(rans, form, caches, W, this.P, this.origin);
    /** A run is the column at which it ends, and then its offset or minus its kind. */
    this.runs = new Int32Array(2 * this.map.columns);
  }

  /**
   * Puts the last frame aside, and decodes the map of the next.
   * @param {boolean} isFirst
   */
  startFrame(isFirst) {
    const { P, W, origin, sources } = this, area = W * this.H;
    const isSlice = this.stack && (!isFirst || sources !== undefined);
    if (!isFirst) P.copyWithin(origin - area, origin);
    if (isSlice) this.singles?.useGuides(1, [P], area);
    if (sources) this.map.decode(sources.rows.length, W * sources.firstHeight, isSlice);
    else this.map.decode(isFirst ? W : area, isFirst ? 0 : area, isSlice);
  }

  /**
   * Joins the neighbours in a row of cells that are decoded alike.
   * @param {number} cy
   */
  findRuns(cy) {
    const { W, runs, map } = this, { kinds, offsets } = map;
    for (let x = 0, cell = map.cellAt(0, cy), at = -2, last = 0; x < W; x += 4, cell++) {
      const kind = kinds[cell];
      let offset = kind >= SPELLED ? -kind : offsets[cell];
      if (kind === FROM_LEFT) offset = 1;
      else if (kind === FROM_ABOVE) offset = W;
      if (offset !== last) {
        at += 2;
        runs[at + 1] = last = offset;
      }
      runs[at] = min(x + 4, W);
    }
  }

  /** @param {number} y */
  row(y) {
    const { W, P, runs, spelled } = this, start = this.origin + y * W;
    if ((y & 3) === 0) this.findRuns(y >> 2);
    spelled.startRow(y);
    for (let left = 0, at = 0; left < W; left = runs[at], at += 2) {
      const right = runs[at], offset = runs[at + 1];
      if (offset === -SPELLED) {
        spelled.decode(left, right, y);
      } else if (offset === -SMOOTH) {
        this.smooth.decode(left, right, y);
        spelled.markSmooth(left, right);
      } else {
        copy(P, start + left, start + right, offset);
      }
    }
  }
}

/**
 * @param {Int32Array} P
 * @param {number} start
 * @param {number} end
 * @param {number} offset
 */
function copy(P, start, end, offset) {
  const isLong = end - start >= LONG_RUN;
  if (isLong && offset === 1) P.fill(P[start - 1], start, end);
  else if (isLong && offset >= end - start) P.copyWithin(start, start - offset, end - offset);
  else for (let i = start; i < end; i++) P[i] = P[i - offset];
}
