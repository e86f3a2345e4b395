// The map (13.5).

import { refuse } from "../errors.js";
import { bitLength, clamp, max, min } from "../notation.js";
import { Mix, mixed } from "./symbols.js";
import {
  ALIGNMENT, BLOCK_BY_CLASSES, BLOCK_BY_KINDS, BLOCK_BY_PLACE, BLOCK_BY_SLICE, RECENT_OFFSET,
  RECENT_RISE, RISE_LENGTH, RUN_LENGTH,
} from "./tables.js";

/** @import { Rans } from "./rans.js" */

const SPLIT = 0;
export const FROM_LEFT = 1;
export const FROM_ABOVE = 2;
const WEST_OFFSET = 3;
const NORTH_OFFSET = 4;
const OTHER_OFFSET = 5;
export const SPELLED = 6;
export const SMOOTH = 7;

const KIND = new Mix(8, [120, 120, 120]);
const KIND_IN_SLICE = new Mix(8, [100, 100, 100, 200]);
const ONE_OF_8 = new Mix(8, [180]);
const ONE_OF_16 = new Mix(16, [180]);
const CLASS = Uint8Array.of(0, 0, 1, 2, 2, 2, 3, 3);

/** The cells of one frame at a time. The grid has a border of cells that stay 0. */
export class CellMap {
  /**
   * @param {Rans} rans
   * @param {number} W
   * @param {number} H
   */
  constructor(rans, W, H) {
    this.rans = rans;
    this.W = W;
    this.H = H;
    this.columns = (W + 3) >> 2;
    this.rows = (H + 3) >> 2;
    this.stride = this.columns + 2;
    const cells = this.stride * (this.rows + 2);
    this.kinds = new Uint8Array(cells);
    this.heights = new Uint8Array(cells);
    this.offsets = new Int32Array(cells);
    this.reach = 0;
    this.usualOffset = 0;
    this.isSlice = false;
    /** In a slice, these are of the frame before. */
    this.oldKinds = this.kinds;
    this.oldHeights = this.heights;
    /** The cells of kinds 6 and 7 in all frames so far. */
    this.cells = 0;
    this.recentOffsets = new Int32Array(15);
    this.rises = new Int32Array(7);
    this.wasNew = 0;
    this.wasAligned = 0;
  }

  /**
   * Says where a cell is in the arrays.
   * @param {number} cx
   * @param {number} cy
   */
  cellAt(cx, cy) {
    return (cy + 1) * this.stride + cx + 1;
  }

  /**
   * @param {number} offset
   * @param {number} i
   */
  reaches(offset, i) {
    return offset > 0 && offset - i <= this.reach;
  }

  /**
   * @param {number} reach How many pixels before the frame can be copied.
   * @param {number} usualOffset What stands in for a `west` of 0.
   * @param {boolean} isSlice
   */
  decode(reach, usualOffset, isSlice) {
    this.reach = reach;
    this.usualOffset = usualOffset;
    this.isSlice = isSlice;
    if (isSlice) {
      this.oldKinds = this.kinds.slice();
      this.oldHeights = this.heights.slice();
    }
    // Heights and offsets need no clearing, since only those of cells that were reached are read.
    this.kinds.fill(0);
    this.block(0, 0, bitLength(max(this.W, this.H) - 1));
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} h
   */
  block(x, y, h) {
    const { W, H, kinds, heights, offsets, stride, isSlice } = this;
    if (x >= W || y >= H) return;
    const cx = x >> 2, cy = y >> 2, cell = this.cellAt(cx, cy), A = cell - 1, B = cell - stride;
    const wide = min(1 << (h - 2), this.columns - cx), tall = min(1 << (h - 2), this.rows - cy);
    const west = offsets[A] || this.usualOffset, north = offsets[B];
    const noWest = +(west === 0), noNorth = +(north === 0 || north === west);

    const level = min(h - 2, 7);
    const place = ((x >> h) & 1) + 2 * ((y >> h) & 1) + 36 * noWest + 72 * noNorth +
      4 * clamp(heights[A] - h + 1, 0, 2) + 12 * clamp(heights[B] - h + 1, 0, 2);
    const k = kinds[B + 1];
    const classes = CLASS[kinds[B - 1]] + 4 * CLASS[kinds[A + (tall - 1) * stride]] +
      16 * CLASS[kinds[B + wide - 1]] +
      (level > 0 ? 256 + 64 * min(level - 1, 3) : 64 * (+(k >= 1) + +(k >= 2) + +(k >= 6)));
    const kind = mixed(
      this.rans, isSlice ? KIND_IN_SLICE : KIND,
      +(h === 2) | (noWest << WEST_OFFSET) | (noNorth << NORTH_OFFSET),
      BLOCK_BY_KINDS + 8 * (64 * level + 8 * kinds[A] + kinds[B]),
      BLOCK_BY_PLACE + 8 * (144 * min(level, 2) + place),
      BLOCK_BY_CLASSES + 8 * classes,
      isSlice ? this.rowBySlice(cell, h, level) : 0,
    );

    if (kind === SPLIT) {
      if (h === 2) refuse("quick-split", "a cell is split");
      const half = 1 << (h - 1);
      for (let q = 0; q < 4; q++) this.block(x + half * (q & 1), y + half * (q >> 1), h - 1);
      return;
    }
    let offset = kind <= FROM_ABOVE && level >= 2 ? 0 : west || north;
    if (kind >= SPELLED) {
      this.cells += wide * tall;
    } else if (kind >= WEST_OFFSET) {
      if (kind === OTHER_OFFSET) offset = this.otherOffset(min(level, 3));
      else offset = kind === WEST_OFFSET ? west : north;
      if (!this.reaches(offset, y * W + x)) {
        refuse("quick-offset", `a block cannot be copied from the offset ${offset}`);
      }
    }
    for (let row = cell; row < cell + tall * stride; row += stride) {
      for (let at = row; at < row + wide; at++) {
        kinds[at] = kind;
        heights[at] = h;
        offsets[at] = offset;
      }
    }
  }

  /**
   * Gives the row of `BlockBySlice` for the block that starts at a cell.
   * @param {number} cell
   * @param {number} h
   * @param {number} level
   */
  rowBySlice(cell, h, level) {
    const around = 64 * +this.isAsBefore(cell - this.stride) + 32 * +this.isAsBefore(cell - 1);
    const before = 8 * clamp(this.oldHeights[cell] - h + 2, 0, 3) + this.oldKinds[cell];
    return BLOCK_BY_SLICE + 8 * (128 * level + around + before);
  }

  /** @param {number} cell */
  isAsBefore(cell) {
    return this.kinds[cell] === this.oldKinds[cell] && this.heights[cell] === this.oldHeights[cell];
  }

  /** @param {number} level */
  otherOffset(level) {
    const place = mixed(this.rans, ONE_OF_16, 0, RECENT_OFFSET + 16 * (level + 4 * this.wasNew));
    this.wasNew = +(place === 15);
    return promote(
      this.recentOffsets, place, this.wasNew ? this.newOffset(level) : this.recentOffsets[place],
    );
  }

  /** @param {number} level */
  newOffset(level) {
    const { rans, rises } = this;
    const zeros = mixed(rans, ONE_OF_8, 0, ALIGNMENT + 8 * (2 * level + this.wasAligned));
    this.wasAligned = +(zeros > 0);
    const place = mixed(rans, ONE_OF_8, 0, RECENT_RISE + 8 * level);
    const rise = place === 7 ? this.number(RISE_LENGTH + 16 * level) << zeros : rises[place];
    promote(rises, place, rise);
    const run = this.number(RUN_LENGTH + 16 * min(bitLength(rise), 15)) << zeros;
    const isLeft = rise === 0 || (run > 0 && rans.raw(1) === 1);
    return isLeft ? rise * this.W + run : rise * this.W - run;
  }

  /** @param {number} row */
  number(row) {
    const length = mixed(this.rans, ONE_OF_16, 0, row);
    return length < 2 ? length : (1 << (length - 1)) + this.rans.raw(length - 1);
  }
}

/**
 * @param {Int32Array} list
 * @param {number} place
 * @param {number} number
 */
function promote(list, place, number) {
  for (let k = min(place, list.length - 1); k > 0; k--) list[k] = list[k - 1];
  list[0] = number;
  return number;
}
