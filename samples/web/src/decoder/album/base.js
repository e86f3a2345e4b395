// A base, and the bodies that start from it (12.3 and 12.4).

import { Model } from "../context/model.js";
import { restorer } from "../context/values.js";
import { Walk } from "../context/walk.js";
import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { levelsOf } from "../header.js";
import { checkLimit, tabulate, withRoom } from "../limits.js";
import { modeIn } from "../modes.js";
import { narrower } from "./narrowing.js";

/** @import { Body } from "../codings/body.js" */
/** @import { Budget, Limits } from "../limits.js" */
/** @import { Part } from "../parts.js" */
/** @import { OnRead } from "../context/walk.js" */

const MOST_TYPES = 2 ** 28;
const MOST_LEADS = 2 ** 25;
const FRAME_COST = 256;

/** @param {number} levels */
function checkLevels(levels) {
  if (levels < 3) refuse("tree-size", "the context coding needs at least 3 levels");
  return levels;
}

/**
 * @param {Reader} reader
 * @param {boolean} isBase
 */
function readAmounts(reader, isBase) {
  const [types, splits, leads] = reader.numbers(3);
  if (types > MOST_TYPES) refuse("tree-size", `there are ${types} types, and 2^28 is the most`);
  const [least, most] = isBase ? [1, MOST_LEADS] : [0, Math.min(types, MOST_LEADS)];
  if (leads < least || leads > most) {
    refuse("leads", `there are ${leads} leads, but there must be ${least} to ${most}`);
  }
  return { types, splits, leads };
}

export class Base {
  #mode;
  #model;
  #rewind;
  /** @type {{ serial: number, levels: number }[]} */
  #frames = [];
  /** While a tree is picked out of the inventory: for each serial, 1 + its number, or 0. */
  #picked = new Int32Array(0);

  /**
   * @param {Uint8Array} bytes
   * @param {Limits} limits
   * @param {OnRead} onRead
   */
  constructor(bytes, limits, onRead) {
    const reader = new Reader(bytes, "the base");
    const [mode, counterBits, slotBits] = reader.take(3);
    this.#mode = modeIn(mode, "context");
    const amounts = readAmounts(reader, true);
    const count = reader.number();
    if (count === 0) refuse("frames", "the base has no frame");
    checkLimit(limits, "base", amounts.types + amounts.splits + amounts.leads + FRAME_COST * count);
    const frames = [];
    while (frames.length < count) {
      const [width, height, before] = reader.numbers(3);
      frames.push({ width, height, before, levels: checkLevels(levelsOf(width, height)) });
    }

    this.#model = new Model(counterBits, slotBits);
    const walk = new Walk(this.#model, this.#mode, amounts, reader.rest(), onRead);
    for (const frame of frames) {
      const { before, levels } = frame;
      this.#frames.push({ serial: walk.frame(frame, this.#before(before, levels)), levels });
    }
    walk.finish();
    this.#rewind = this.#model.checkpoint();
    const { counters, slots, inventory, leads } = this.#model;
    const large = [counters.table, slots.table, inventory.fields];
    /** Roughly, the memory that it holds. */
    this.bytes = large.reduce((total, table) => total + 2 * table.byteLength, leads.byteLength);
  }

  /**
   * @param {Part} part
   * @param {Budget} budget
   * @param {OnRead} onRead
   * @returns {Body}
   */
  readBody({ header, metadata, body }, budget, onRead) {
    const reader = new Reader(body, "the body");
    const levels = checkLevels(header.levels);
    const restore = restorer(this.#mode), narrow = narrower(this.#mode, header.mode, metadata);
    const before = this.#before(reader.number(), levels);
    const amounts = readAmounts(reader, false);
    budget.spend("types", amounts.types);
    budget.spend("blocks", amounts.splits);
    try {
      const walk = new Walk(this.#model, this.#mode, amounts, reader.rest(), onRead);
      return this.#pickTree(walk.frames(header, before), levels, (v) => narrow(restore(v)));
    } finally {
      this.#rewind();
    }
  }

  /**
   * The serial that a field `before` stands for.
   * @param {number} field
   * @param {number} levels Those of the frame to be decoded.
   */
  #before(field, levels) {
    if (field > this.#frames.length) refuse("before", `the base has no frame ${field - 1} yet`);
    const frame = this.#frames[field - 1];
    if (!frame || frame.levels < levels) return 0;
    let { serial } = frame;
    for (let k = frame.levels; k > levels; k--) serial = this.#model.inventory.child(serial, 0);
    return serial;
  }

  /**
   * The tree of just the types that some frames use, which may be few of the base's.
   * @param {Uint32Array} frames
   * @param {number} levels
   * @param {(value: number) => number} restore
   * @returns {Body}
   */
  #pickTree(frames, levels, restore) {
    const { inventory } = this.#model;
    this.#picked = withRoom(this.#picked, inventory.size + 1);
    const references = [frames];
    let serials = this.#renumber(frames);
    while (references.length < levels) {
      const children = tabulate(4 * serials.length, (i) => inventory.child(serials[i >> 2], i & 3));
      references.push(children);
      serials = this.#renumber(children);
    }
    const values = tabulate(serials.length, (type) => restore(inventory.value(serials[type])));
    return { references, values };
  }

  /**
   * Replaces serials by numbers from 0, in place.
   * @param {Uint32Array} references
   * @returns {number[]} The serial of each number.
   */
  #renumber(references) {
    const picked = this.#picked;
    /** @type {number[]} */
    const serials = [];
    for (let i = 0; i < references.length; i++) {
      references[i] = (picked[references[i]] ||= serials.push(references[i])) - 1;
    }
    for (const serial of serials) picked[serial] = 0;
    return serials;
  }
}
