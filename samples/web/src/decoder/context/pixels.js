// Pixels (10.7).

import { min } from "../notation.js";
import { firstOf, setSource, sourceHits, sourceTypes, votesFor } from "./candidates.js";
import { bits, mix, mix3, mix4 } from "./hashes.js";
import { contexts } from "./mixer.js";

/** @import { Model } from "./model.js" */
/** @import { ValueDecoder } from "./values.js" */

// The window has x in -2..5 and y in -2..4. A neighbour is an offset from a place in it.
const ROW = 8;
/** @type {(x: number, y: number) => number} */
const placeOf = (x, y) => ROW * (y + 2) + x + 2;
const W = -1, WW = -2, SW = ROW - 1;
const N = -ROW, NW = N - 1, NWW = N - 2, NE = N + 1, NEE = N + 2;
const NN = -2 * ROW, NNW = NN - 1, NNWW = NN - 2, NNE = NN + 1;
const window = new Int32Array(7 * ROW);

/**
 * @param {number} place
 * @param {number} inside
 */
function standIn(place, inside) {
  if (place < inside) return place;
  return inside === 3 ? 2 : place % inside;
}

/**
 * @param {number} at
 * @param {number} s
 */
function outer(at, s) {
  const p = window;
  return +(p[at + WW] === s) | (+(p[at + NN] === s) << 1) | (+(p[at + NNE] === s) << 2) |
    (+(p[at + NEE] === s) << 3) | (+(p[at + SW] === s) << 4) | (+(p[at + NE] === 0) << 5);
}

/**
 * @param {number} at
 * @param {number} s
 */
function inner(at, s) {
  const p = window;
  return +(p[at + W] === s) | (+(p[at + N] === s) << 1) | (+(p[at + NW] === s) << 2) |
    (+(p[at + NE] === s) << 3) | (+(p[at + NWW] === s) << 4) | (+(p[at + NNW] === s) << 5);
}

/**
 * @param {Int32Array} fields Those of the inventory.
 * @param {number} quad
 * @param {number} at
 */
function drawQuad(fields, quad, at) {
  window[at] = fields[4 * quad];
  window[at + 1] = fields[4 * quad + 1];
  window[at + ROW] = fields[4 * quad + 2];
  window[at + ROW + 1] = fields[4 * quad + 3];
}

export class PixelDecoder {
  /**
   * @param {Model} model
   * @param {ValueDecoder} values
   */
  constructor(model, values) {
    this.mixer = model.mixer;
    this.gates = model.gates;
    this.slots = model.slots;
    this.inventory = model.inventory;
    this.values = values;
  }

  /**
   * @param {number} width
   * @param {number} rows
   * @param {number} left
   * @param {number} top
   * @param {number} corner
   * @param {number} ahead
   * @param {number} before
   */
  codeBlock(width, rows, left, top, corner, ahead, before) {
    this.startWindow(left, top, corner, ahead);
    let plain = 1;
    for (let y = 0; y < 4; y++) {
      for (let x = 0, at = placeOf(0, y); x < 4; x++, at++) {
        if (x < width && y < rows) {
          const w = window[at + W], ne = window[at + NE];
          const flat = w !== 0 && window[at + N] === w && window[at + NW] === w &&
            (ne === w || ne === 0);
          window[at] = flat && this.staysFlat(at, 4 * y + x, plain)
            ? w
            : this.codePixel(at, +flat, before && this.earlier(before, x, y));
          if (window[at] !== window[placeOf(-1, 0)]) plain = 0;
        } else {
          window[at] = window[placeOf(standIn(x, width), standIn(y, rows))];
        }
      }
    }
    const a = this.quad(0, 0), b = this.quad(2, 0), c = this.quad(0, 2), d = this.quad(2, 2);
    return this.inventory.intern(2, a, b, c, d);
  }

  /**
   * @param {number} left
   * @param {number} top
   * @param {number} corner
   * @param {number} ahead
   */
  startWindow(left, top, corner, ahead) {
    const { fields } = this.inventory;
    // Only the block's own places need emptying: the rest is drawn over, or is never written.
    for (let at = placeOf(0, 0); at < placeOf(0, 4); at += ROW) {
      window[at] = window[at + 1] = window[at + 2] = window[at + 3] = 0;
    }
    drawQuad(fields, fields[4 * corner + 3], placeOf(-2, -2));
    drawQuad(fields, fields[4 * top + 2], placeOf(0, -2));
    drawQuad(fields, fields[4 * top + 3], placeOf(2, -2));
    drawQuad(fields, fields[4 * ahead + 2], placeOf(4, -2));
    drawQuad(fields, fields[4 * left + 1], placeOf(-2, 0));
    drawQuad(fields, fields[4 * left + 3], placeOf(-2, 2));
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  quad(x, y) {
    const up = placeOf(x, y), down = up + ROW;
    return this.inventory.intern(1, window[up], window[up + 1], window[down], window[down + 1]);
  }

  /**
   * @param {number} before
   * @param {number} x
   * @param {number} y
   */
  earlier(before, x, y) {
    const { inventory } = this;
    return inventory.child(inventory.child(before, 2 * (y >> 1) + (x >> 1)), 2 * (y & 1) + (x & 1));
  }

  /**
   * The first decision of `code_pixel`.
   * @param {number} at
   * @param {number} place Which of the block's 16 pixels it is.
   * @param {number} plain
   */
  staysFlat(at, place, plain) {
    const w = window[at + W], beyond = outer(at, w);
    contexts[0] = mix(10, (2 * beyond + plain) * 16 + place);
    contexts[1] = mix3(11, w, beyond);
    return this.mixer.code(16 + plain, 2);
  }

  /**
   * The rest of `code_pixel`.
   * @param {number} at
   * @param {number} flat
   * @param {number} earlier
   */
  codePixel(at, flat, earlier) {
    const { gates, slots } = this;
    const w = window[at + W], n = window[at + N], nw = window[at + NW];
    const ne = window[at + NE], ww = window[at + WW], nn = window[at + NN];
    const mark = gates.waiting;
    const near = mix3(w, n, nw);
    const far = mix3(window[at + NWW], window[at + NNW], window[at + NNWW]);
    const farSlot = slots.recall(0, mix4(near, ww, nn, far), 0);
    setSource(1, earlier);
    const nearSlot = slots.recall(2, mix(near, 20), 0);
    setSource(3, w);
    setSource(4, n);
    setSource(5, ne);
    const serial =
      this.pixelCandidates(at, flat) || this.values.codeValue(w, n, nw, ne || n, ww, nn);
    if (gates.waiting > mark) gates.settle(mark, serial);
    slots.remember(farSlot, serial);
    slots.remember(nearSlot, serial);
    return serial;
  }

  /**
   * @param {number} at
   * @param {number} flat
   */
  pixelCandidates(at, flat) {
    const { gates, mixer } = this;
    const w = window[at + W], n = window[at + N], nw = window[at + NW];
    for (let open = 63, asked = 0; open !== 0; ) {
      const first = firstOf(open), serial = sourceTypes[first], votes = votesFor(serial);
      open &= ~votes;
      if (serial === 0 || (flat && serial === w)) continue;
      const context = mix(20, ((2 * asked + flat) * 64 + votes) * 8 + sourceHits[first]);
      if (!gates.admits(context, 150, serial)) continue;
      if (gates.sure) {
        if (gates.codeAlone()) return serial;
      } else {
        const kind = 8 * asked + bits(w === n, w === nw, n === nw);
        contexts[0] = context;
        contexts[1] = mix(21, 4096 * kind + 64 * outer(at, serial) + inner(at, serial));
        contexts[2] = mix3(22 + asked, mix4(w, n, nw, window[at + NE]), serial);
        contexts[3] = mix3(25 + asked, w, serial);
        if (mixer.code(32 + kind, 4)) return serial;
      }
      asked = min(asked + 1, 2);
    }
    return 0;
  }
}
