// The frames of one tile (13.4).

import { refuse } from "../errors.js";
import { allocate } from "../limits.js";
import { max, min } from "../notation.js";
import { LEAST_WIDTH } from "./layout.js";
import { CellMap, FROM_ABOVE, FROM_LEFT, SMOOTH, SPELLED } from "./map.js";
import { Rans } from "./rans.js";
import { Smooth } from "./smooth.js";
import { Spelled } from "./spelled.js";
import { resetLanes } from "./tables.js";

/** @import { OnRead } from "../context/walk.js" */
/** @import { Form, Tile } from "./layout.js" */

/** For fewer pixels than this, a loop is faster than a method of the array. */
const LONG_RUN = 24;

/** Decodes frames in order. All tiles share the lanes, so each must end before the next starts. */
export class TileDecoder {
  /**
   * @param {Form} form
   * @param {Tile} tile
   * @param {number} frames
   * @param {OnRead} onRead
   */
  constructor(form, { width, height, cells, stream }, frames, onRead) {
    const W = max(width, LEAST_WIDTH);
    this.W = W;
    this.H = height;
    this.cells = cells;
    this.onRead = onRead;
    this.told = 0;
    // Before a frame comes the previous one, and before that all the filler that can be read.
    const margin = 3 * W + 1;
    this.origin = margin + (frames > 1 ? W * height : 0);
    this.P = allocate(Int32Array, this.origin + W * height);
    this.P.fill(form.filler, 0, margin).fill(form.filler, this.origin - margin, this.origin);

    resetLanes();
    this.rans = new Rans(stream);
    this.map = new CellMap(this.rans, W, height);
    this.spelled = new Spelled(this.rans, form, this.map, this.P, this.origin);
    this.smooth = new Smooth(this.rans, form, W, this.P, this.origin);
    /** A run is the column at which it ends, and then its offset or minus its kind. */
    this.runs = new Int32Array(2 * this.map.columns);
  }

  /**
   * Decodes the next frame into `P`, from `origin` on.
   * @param {boolean} isFirst
   */
  frame(isFirst) {
    const { rans, map, W, H, origin } = this;
    if (!isFirst) this.P.copyWithin(origin - W * H, origin);
    rans.startFrame();
    map.decode(isFirst);
    if (map.cells > this.cells) this.refuseCells();
    for (let y = 0; y < H; y++) {
      if ((y & 3) === 0) this.findRuns(y >> 2);
      this.row(y);
      if ((y & 15) === 15 || y === H - 1) {
        this.onRead(rans.at - this.told);
        this.told = rans.at;
      }
    }
    rans.endFrame();
  }

  finish() {
    if (this.map.cells !== this.cells) this.refuseCells();
    this.rans.endStream();
  }

  refuseCells() {
    refuse("quick-cells", `a tile does not have ${this.cells} cells that are no copies`);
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
