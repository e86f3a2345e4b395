// The walk (10.6).

import { refuse } from "../errors.js";
import { tabulate } from "../limits.js";
import { bitLength, min } from "../notation.js";
import { firstOf, setSource, sourceHits, sourceTypes, votesFor } from "./candidates.js";
import { bits, mix, mix3, mix4 } from "./hashes.js";
import { contexts } from "./mixer.js";
import { PixelDecoder } from "./pixels.js";
import { ValueDecoder, readLeads } from "./values.js";

/** @import { Header } from "../header.js" */
/** @import { Mode } from "../modes.js" */
/** @import { Model } from "./model.js" */

/** @typedef {{ types: number, splits: number, leads: number }} Amounts What a stream holds. */

/** @typedef {(bytes: number) => void} OnRead Hears of so many more bytes as they are decoded. */

/** Progress is told at each block of this height that is spelled out. */
const TOLD_HEIGHT = 6;

/** Decodes one stream: the list of leads at once, and then a frame at a time. */
export class Walk {
  /**
   * @param {Model} model
   * @param {Mode} mode
   * @param {Amounts} amounts
   * @param {Uint8Array} stream
   * @param {OnRead} onRead
   */
  constructor(model, mode, { types, splits, leads }, stream, onRead) {
    model.inventory.expect(types);
    model.coder.start(stream);
    readLeads(model, mode, leads);
    this.coder = model.coder;
    this.counters = model.counters;
    this.mixer = model.mixer;
    this.gates = model.gates;
    this.slots = model.slots;
    this.inventory = model.inventory;
    this.pixels = new PixelDecoder(model, new ValueDecoder(model, mode));
    this.splitsLeft = splits;
    this.numbered = new Uint8Array(32);
    this.onRead = onRead;
    this.told = 0;
  }

  /**
   * Decodes the rest of the stream, and gives the serial of each frame.
   * @param {Header} header
   * @param {number} before That of the first frame.
   */
  frames(header, before) {
    const serials = tabulate(header.frames, () => (before = this.frame(header, before)));
    this.finish();
    return serials;
  }

  /**
   * @param {{ levels: number, width: number, height: number }} size
   * @param {number} before
   */
  frame({ levels, width, height }, before) {
    return this.block(levels - 1, width, height, 0, 0, 0, 0, before);
  }

  finish() {
    if (this.splitsLeft) refuse("splits", "fewer blocks are spelled out than the body says");
    this.inventory.finish();
    this.coder.finish();
  }

  /**
   * @param {number} serial
   * @param {number} quadrant
   */
  child(serial, quadrant) {
    return this.inventory.child(serial, quadrant);
  }

  /**
   * @param {number} height
   * @param {number} width
   * @param {number} rows
   * @param {number} left
   * @param {number} top
   * @param {number} corner
   * @param {number} ahead
   * @param {number} before
   * @returns {number}
   */
  block(height, width, rows, left, top, corner, ahead, before) {
    const { gates, slots } = this;
    const mark = gates.waiting;
    const wholeKey = mix3(left, top, corner);
    const edgeKey = this.edgeKey(left, top);
    setSource(0, before);
    slots.recall(1, wholeKey, height);
    slots.recall(2, edgeKey, height);
    setSource(3, left);
    setSource(4, top);
    setSource(5, 0);
    const serial =
      this.blockCandidates(height, left, top, corner, ahead, edgeKey) ||
      this.codeNumber(height, left, top) ||
      this.split(height, width, rows, left, top, corner, ahead, before);
    gates.settle(mark, serial);
    slots.remember(slots.find(wholeKey, height), serial);
    slots.remember(slots.find(edgeKey, height), serial);
    return serial;
  }

  /**
   * @param {number} left
   * @param {number} top
   */
  edgeKey(left, top) {
    let key = 1;
    for (let half = 0; half < 2; half++) {
      const beside = this.child(left, 1 + 2 * half);
      const above = this.child(top, 2 + half);
      key = mix3(key, this.child(beside, 1), this.child(beside, 3));
      key = mix3(key, this.child(above, 2), this.child(above, 3));
    }
    return key;
  }

  /**
   * @param {number} height
   * @param {number} left
   * @param {number} top
   * @param {number} corner
   * @param {number} ahead
   * @param {number} edgeKey
   */
  blockCandidates(height, left, top, corner, ahead, edgeKey) {
    const { gates, mixer } = this;
    for (let open = 63 & ~votesFor(0), asked = 0; open !== 0 && asked < 2; ) {
      const first = firstOf(open), serial = sourceTypes[first], votes = votesFor(serial);
      open &= ~votes;
      const kind = 2 * min(height, 5) + asked;
      const context = mix(1, (8 * votes + sourceHits[first]) * 16 + kind);
      if (!gates.admits(context, height === 2 ? 700 : 1200, serial)) continue;
      if (gates.sure) {
        if (gates.codeAlone()) return serial;
      } else {
        const rim = mix3(edgeKey, this.child(corner, 3), this.child(ahead, 2));
        contexts[0] = context;
        contexts[1] = mix3(2, serial, asked);
        contexts[2] = mix(3, 16 * this.pattern(serial, left, top, corner, ahead) + kind);
        contexts[3] = mix4(4, rim, serial, asked);
        if (mixer.code(first, 4)) return serial;
      }
      asked++;
    }
    return 0;
  }

  /**
   * @param {number} serial
   * @param {number} left
   * @param {number} top
   * @param {number} corner
   * @param {number} ahead
   */
  pattern(serial, left, top, corner, ahead) {
    const left1 = this.child(left, 1), left3 = this.child(left, 3);
    const top2 = this.child(top, 2), top3 = this.child(top, 3);
    const ahead2 = this.child(ahead, 2), corner3 = this.child(corner, 3);
    const a = this.child(serial, 0), b = this.child(serial, 1), c = this.child(serial, 2);
    const around = bits(left === top, left === corner, top === corner) |
      (bits(left1 === left3, top2 === top3, top3 === ahead2) << 3);
    const onward = bits(a === left1, c === left3, a === top2) |
      (bits(b === top3, b === ahead2, a === corner3) << 3);
    return (64 * around + onward) * 4 + bits(serial === top, serial === left, false);
  }

  /**
   * @param {number} height
   * @param {number} left
   * @param {number} top
   */
  codeNumber(height, left, top) {
    const { mixer, numbered } = this;
    const met = this.inventory.met[height];
    if (height === 2 || met === 0) return 0;
    const bit = this.counters.codeIn(mix(5, 32 * numbered[height] + height));
    numbered[height] = (2 * numbered[height] + bit) & 15;
    if (!bit) return 0;
    let number = 0;
    for (let place = bitLength(met - 1) - 1; place >= 0; place--) {
      const middle = number + (1 << place);
      if (middle >= met) continue;
      const node = mix(middle, height);
      contexts[0] = mix(6, node);
      contexts[1] = mix3(7, left, node);
      contexts[2] = mix3(8, top, node);
      if (mixer.code(8, 3)) number = middle;
    }
    return this.inventory.serials[height][number];
  }

  /**
   * @param {number} height
   * @param {number} width
   * @param {number} rows
   * @param {number} left
   * @param {number} top
   * @param {number} corner
   * @param {number} ahead
   * @param {number} before
   * @returns {number}
   */
  split(height, width, rows, left, top, corner, ahead, before) {
    if (--this.splitsLeft < 0) refuse("splits", "more blocks are spelled out than the body says");
    const half = 1 << (height - 1);
    if (min(width, rows) <= (height === 2 ? 3 : half) && this.counters.codeIn(mix(9, 0))) {
      width = rows = 2 * half;
    }
    if (height === 2) return this.pixels.codeBlock(width, rows, left, top, corner, ahead, before);

    if (height === TOLD_HEIGHT) {
      this.onRead(this.coder.at - this.told);
      this.told = this.coder.at;
    }
    const below = height - 1;
    const w = min(width, half), r = min(rows, half);
    const left1 = this.child(left, 1), left3 = this.child(left, 3);
    const top2 = this.child(top, 2), top3 = this.child(top, 3);
    const ahead2 = this.child(ahead, 2), corner3 = this.child(corner, 3);
    const a = this.block(below, w, r, left1, top2, corner3, top3, this.child(before, 0));
    const b = width > half
      ? this.block(below, width - half, r, a, top3, top2, ahead2, this.child(before, 1))
      : a;
    if (rows <= half) return this.inventory.intern(height, a, b, a, b);
    const c = this.block(below, w, rows - half, left3, a, left1, b, this.child(before, 2));
    const d = width > half
      ? this.block(below, width - half, rows - half, c, b, a, 0, this.child(before, 3))
      : c;
    return this.inventory.intern(height, a, b, c, d);
  }
}
