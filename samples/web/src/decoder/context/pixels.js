// Pixels (10.7).

import { min } from "../notation.js";
import { bits, mix, mix3, mix4 } from "./hashes.js";

/** @import { Model } from "./model.js" */
/** @import { ValueDecoder } from "./values.js" */

// The window has x in -2..5 and y in -2..4. A neighbour is an offset from a place in it.
const ROW = 8;
/** @type {(x: number, y: number) => number} */
const placeOf = (x, y) => ROW * (y + 2) + x + 2;
const W = -1, WW = -2, SW = ROW - 1;
const N = -ROW, NW = N - 1, NWW = N - 2, NE = N + 1, NEE = N + 2;
const NN = -2 * ROW, NNW = NN - 1, NNWW = NN - 2, NNE = NN + 1;

/**
 * @param {number} place
 * @param {number} inside
 */
function standIn(place, inside) {
  if (place < inside) return place;
  return inside === 3 ? 2 : place % inside;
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
    this.sources = model.sources;
    this.inventory = model.inventory;
    this.values = values;
    this.window = new Int32Array(7 * ROW);
    this.at = 0;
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
    const { inventory, window } = this;
    this.startWindow(left, top, corner, ahead);
    let plain = 1;
    for (let y = 0; y < 4; y++) {
      for (let x = 0; x < 4; x++) {
        this.at = placeOf(x, y);
        if (x < width && y < rows) {
          window[this.at] = this.codeFlat(x, y, plain) || this.codePixel(x, y, before);
          if (window[this.at] !== window[placeOf(-1, 0)]) plain = 0;
        } else {
          window[this.at] = window[placeOf(standIn(x, width), standIn(y, rows))];
        }
      }
    }
    const a = this.quad(0, 0), b = this.quad(2, 0), c = this.quad(0, 2), d = this.quad(2, 2);
    return inventory.intern(2, a, b, c, d);
  }

  /**
   * @param {number} left
   * @param {number} top
   * @param {number} corner
   * @param {number} ahead
   */
  startWindow(left, top, corner, ahead) {
    this.window.fill(0);
    this.drawChild(corner, 3, -2, -2);
    this.drawChild(top, 2, 0, -2);
    this.drawChild(top, 3, 2, -2);
    this.drawChild(ahead, 2, 4, -2);
    this.drawChild(left, 1, -2, 0);
    this.drawChild(left, 3, -2, 2);
  }

  /**
   * @param {number} serial
   * @param {number} quadrant
   * @param {number} x
   * @param {number} y
   */
  drawChild(serial, quadrant, x, y) {
    const quad = this.inventory.child(serial, quadrant);
    for (let k = 0; k < 4; k++) {
      this.window[placeOf(x + (k & 1), y + (k >> 1))] = this.inventory.child(quad, k);
    }
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  quad(x, y) {
    const { inventory, window } = this;
    const up = placeOf(x, y), down = placeOf(x, y + 1);
    return inventory.intern(1, window[up], window[up + 1], window[down], window[down + 1]);
  }

  /** @param {number} offset */
  neighbour(offset) {
    return this.window[this.at + offset];
  }

  /**
   * @param {number} offset
   * @param {number} serial
   */
  is(offset, serial) {
    return this.neighbour(offset) === serial;
  }

  /** @param {number} s */
  outer(s) {
    return bits(
      this.is(WW, s), this.is(NN, s), this.is(NNE, s),
      this.is(NEE, s), this.is(SW, s), this.is(NE, 0),
    );
  }

  /** @param {number} s */
  inner(s) {
    return bits(
      this.is(W, s), this.is(N, s), this.is(NW, s),
      this.is(NE, s), this.is(NWW, s), this.is(NNW, s),
    );
  }

  get flat() {
    const w = this.neighbour(W);
    return w !== 0 && this.is(N, w) && this.is(NW, w) && (this.is(NE, w) || this.is(NE, 0));
  }

  /**
   * The start of `code_pixel`: gives `w` if a flat area goes on, and otherwise 0.
   * @param {number} x
   * @param {number} y
   * @param {number} plain
   */
  codeFlat(x, y, plain) {
    if (!this.flat) return 0;
    const w = this.neighbour(W);
    const outer = this.outer(w);
    this.mixer.add(mix(10, (2 * outer + plain) * 16 + 4 * y + x)).add(mix3(11, w, outer));
    return this.mixer.code(16 + plain) ? w : 0;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} before
   */
  codePixel(x, y, before) {
    const { gates, inventory, slots, sources } = this;
    const w = this.neighbour(W), n = this.neighbour(N), nw = this.neighbour(NW);
    const ne = this.neighbour(NE), ww = this.neighbour(WW), nn = this.neighbour(NN);
    const mark = gates.waiting;
    const near = mix3(w, n, nw);
    const far = mix3(this.neighbour(NWW), this.neighbour(NNW), this.neighbour(NNWW));
    const earlierQuad = inventory.child(before, 2 * (y >> 1) + (x >> 1));
    sources.clear();
    const farSlot = sources.recall(mix4(near, ww, nn, far), 0);
    sources.add(inventory.child(earlierQuad, 2 * (y & 1) + (x & 1)));
    const nearSlot = sources.recall(mix(near, 20), 0);
    sources.add(w);
    sources.add(n);
    sources.add(ne);
    const serial =
      this.pixelCandidates(w, n, nw, ne) || this.values.codeValue(w, n, nw, ne || n, ww, nn);
    gates.settle(mark, serial);
    slots.remember(farSlot, serial);
    slots.remember(nearSlot, serial);
    return serial;
  }

  /**
   * @param {number} w
   * @param {number} n
   * @param {number} nw
   * @param {number} ne
   */
  pixelCandidates(w, n, nw, ne) {
    const { gates, mixer, sources } = this;
    const flat = this.flat ? 1 : 0;
    for (let first = 0, asked = 0; first < sources.count; first++) {
      const votes = sources.votes(first, flat ? w : 0);
      if (!votes) continue;
      const serial = sources.type[first];
      const kind = 8 * asked + bits(w === n, w === nw, n === nw);
      const context = mix(20, ((2 * asked + flat) * 64 + votes) * 8 + sources.hits[first]);
      if (!gates.admits(context, 150, serial)) continue;
      const accepted = gates.sure
        ? gates.codeAlone()
        : mixer
            .add(context)
            .add(mix(21, 4096 * kind + 64 * this.outer(serial) + this.inner(serial)))
            .add(mix3(22 + asked, mix4(w, n, nw, ne), serial))
            .add(mix3(25 + asked, w, serial))
            .code(32 + kind);
      if (accepted) return serial;
      asked = min(asked + 1, 2);
    }
    return 0;
  }
}
