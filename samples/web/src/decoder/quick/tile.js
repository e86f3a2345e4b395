// The frames of one tile, whose planes take turns with its stream (13.1 and 13.4).

import { refuse } from "../errors.js";
import { Caches } from "./caches.js";
import { Plane } from "./plane.js";
import { Rans } from "./rans.js";
import { lanes, resetLanes } from "./tables.js";

/** @import { OnRead } from "../context/walk.js" */
/** @import { Form, Tile } from "./layout.js" */
/** @import { Sources } from "./plane.js" */

/** @typedef {{ lanes: Int16Array, caches: Caches }} Learnt The tables that a reference leaves. */

/** Decodes frames in order. All tiles share the lanes, so each must end before the next starts. */
export class TileDecoder {
  /**
   * @param {Form} form
   * @param {Tile} tile
   * @param {number} frames
   * @param {OnRead} onRead
   * @param {Learnt} [start] The tables of the reference that the tile starts from (12.5).
   * @param {Sources} [sources]
   */
  constructor(form, tile, frames, onRead, start, sources) {
    this.form = form;
    this.values = new Uint32Array(tile.width);
    this.H = tile.height;
    this.cells = tile.cells;
    this.onRead = onRead;
    this.told = 0;
    if (start) lanes.set(start.lanes);
    else resetLanes(lanes);
    this.rans = new Rans(tile.stream);
    const caches = (this.caches = new Caches(form.bits, start?.caches));
    /** @type {Plane[]} */
    this.planes = [];
    for (const { number } of form.planes) {
      this.planes.push(
        new Plane(this.rans, form, caches, tile, frames, number, this.planes, sources),
      );
    }
  }

  /**
   * Decodes the next frame of every plane.
   * @param {boolean} isFirst
   */
  frame(isFirst) {
    const { rans, H } = this;
    for (const plane of this.planes) {
      rans.startFrame();
      plane.startFrame(isFirst);
      if (this.cellsSoFar() > this.cells) this.refuseCells();
      for (let y = 0; y < H; y++) {
        plane.row(y);
        if ((y & 15) === 15 || y === H - 1) {
          this.onRead(rans.at - this.told);
          this.told = rans.at;
        }
      }
      rans.endFrame();
    }
  }

  /**
   * Gives the values of a row of plane 0, in an array that the next call uses again.
   * @param {number} y
   */
  valuesOf(y) {
    const { values, form: { valueShift, valueMask }, planes: [{ P, origin, W }] } = this;
    for (let x = 0, from = origin + y * W; x < values.length; x++) {
      values[x] = (P[from + x] >> valueShift) & valueMask;
    }
    return values;
  }

  finish() {
    if (this.cellsSoFar() !== this.cells) this.refuseCells();
    this.rans.endStream();
  }

  /** @returns {Learnt} It must be taken before the next tile starts. */
  learnt() {
    return { lanes: lanes.slice(), caches: this.caches };
  }

  cellsSoFar() {
    return this.planes.reduce((total, { map }) => total + map.cells, 0);
  }

  refuseCells() {
    refuse("quick-cells", `a tile does not have ${this.cells} cells that are no copies`);
  }
}
