// Spelled pixels (13.6).

import { min } from "../notation.js";
import { NewColours } from "./colours.js";
import { Mix, flag, hash, mixed } from "./symbols.js";
import {
  FLAT, PIXEL_BY_GUESSES, PIXEL_BY_MAP, PIXEL_BY_SHAPE, PIXEL_BY_SLICE, PIXEL_BY_SYMBOLS,
} from "./tables.js";

/** @import { Caches } from "./caches.js" */
/** @import { Form } from "./layout.js" */
/** @import { CellMap } from "./map.js" */
/** @import { Rans } from "./rans.js" */

const CANDIDATE = new Mix(8, [130, 130, 130, 130]);
const CANDIDATE_IN_SLICE = new Mix(8, [100, 100, 100, 100, 200]);
const NEW_COLOUR = 7;
const COARSE = Uint8Array.of(0, 0, 1, 1, 1, 1, 2, 2);

export class Spelled {
  /**
   * @param {Rans} rans
   * @param {Form} form
   * @param {Caches} caches
   * @param {CellMap} map
   * @param {Int32Array} P
   * @param {number} origin Where pixel 0 is in `P`.
   */
  constructor(rans, form, caches, map, P, origin) {
    this.rans = rans;
    this.map = map;
    this.P = P;
    this.origin = origin;
    this.W = map.W;
    this.bits = form.bits;
    this.filler = form.filler;
    this.other = form.filler;
    /** Each of the two rows follows a 0, which is its column -1. */
    this.symbols = new Uint8Array(2 * (map.W + 1));
    this.own = 0;
    this.above = 0;
    this.differs = new Uint8Array(map.columns);
    this.entries = caches.guesses;
    this.candidates = new Int32Array(NEW_COLOUR);
    this.newColours = new NewColours(rans, form, caches, this.candidates);
  }

  /** @param {number} y */
  startRow(y) {
    this.own = 1 + (y & 1) * (this.W + 1);
    this.above = 1 + (~y & 1) * (this.W + 1);
    this.symbols.fill(0, this.own, this.own + this.W);
  }

  /**
   * Notes that some pixels of this row are smooth.
   * @param {number} left
   * @param {number} right
   */
  markSmooth(left, right) {
    this.symbols.fill(NEW_COLOUR, this.own + left, this.own + right);
  }

  /**
   * Decodes one row of some cells that lie side by side.
   * @param {number} left
   * @param {number} right
   * @param {number} y
   */
  decode(left, right, y) {
    const { rans, map, P, W, origin } = this, { kinds, stride, isSlice } = map;
    let i = origin + y * W + left;
    for (let x = left, cell = map.cellAt(x >> 2, y >> 2); x < right; cell++) {
      const cx = x >> 2, offset = map.offsets[cell];
      let d = offset !== 1 && map.reaches(offset, i - origin) ? offset : 2 * W;
      if (isSlice) d = W * map.H;
      const around = COARSE[kinds[cell + 1]] + 3 * COARSE[kinds[cell + stride]];
      let differs = y & 3 ? this.differs[cx] : 3 * +(map.heights[cell] > 2);

      for (const end = min(x + 4, right); x < end; x++, i++) {
        const inMap = 4 * (8 * around + 2 * (y & 3) + +((x & 3) === 3)) + differs;
        const w = P[i - 1], n = P[i - W];
        const isFlat = w === n && w === P[i - W - 1] && w === P[i - W + 1];
        if (isFlat) {
          const lane = +(w === P[i - 2]) + 2 * +(w === P[i - 2 * W]) +
            4 * +(w === P[i - W + 2]) + 8 * +(w === P[i - d]);
          if (!flag(rans, FLAT + 16 * inMap + lane)) {
            P[i] = w;
            continue;
          }
        }
        const pixel = this.pixel(i, x, d, inMap, +isFlat);
        P[i] = pixel;
        differs |= +(pixel !== w) + 2 * +(pixel !== n);
      }
      this.differs[cx] = differs;
    }
  }

  /**
   * Decodes a pixel that no flag has settled.
   * @param {number} i Where it is in `P`.
   * @param {number} x
   * @param {number} d
   * @param {number} inMap
   * @param {number} isFlat
   */
  pixel(i, x, d, inMap, isFlat) {
    const { P, W, bits, filler, entries, symbols, candidates, other } = this;
    const up = i - W, from = i - d;
    const w = P[i - 1], ww = P[i - 2], nw = P[up - 1], n = P[up], ne = P[up + 1], nn = P[up - W];
    const source = P[from];

    const start = hash(hash(0, nw), n);
    const nearKey = hash(start, w);
    let wideKey, mix = CANDIDATE, rowBySlice = 0;
    if (this.map.isSlice) {
      const east = P[from + 1], south = from + W < this.origin ? P[from + W] : source;
      wideKey = hash(hash(hash(hash(nearKey, ne), source), east), south);
      const c = among(source, w, n) + 3 * among(east, w, n) + 9 * among(south, w, n) +
        27 * among(P[from - 1], w, n) + 81 * among(P[from - W], w, n);
      mix = CANDIDATE_IN_SLICE;
      rowBySlice = PIXEL_BY_SLICE + 8 * (4 * c + 2 * +(w === n) + +(n === ne));
    } else {
      wideKey = hash(hash(hash(hash(start, ne), nn), ww), w);
    }
    const wideAt = (wideKey >>> (32 - bits)) << 1;
    const nearAt = (2 << bits) + ((nearKey >>> (34 - bits)) << 1);
    const hasWide = (entries[wideAt] ^ wideKey) >> 2 === 0;
    const hasNear = (entries[nearAt] ^ nearKey) >> 2 === 0;
    const wideHits = hasWide ? entries[wideAt] & 3 : 0;
    const nearHits = hasNear ? entries[nearAt] & 3 : 0;
    const wide = hasWide ? entries[wideAt + 1] | filler : w;
    const near = hasNear ? entries[nearAt + 1] | filler : w;

    const wideClass = wide === w ? 0 : wide === n ? 1 : 2;
    const nearClass = near === w ? 0 : near === n ? 1 : near === wide ? 2 : 3;
    const sourceClass = source === w ? 0 : source === n ? 1 : source === wide ? 2 : 3;
    const excluded = isFlat | (+(n === w) << 1) | (+(wideClass < 2) << 2) |
      (+(nearClass < 3) << 3) | ((+(sourceClass < 3) | +(source === near)) << 4) |
      ((+(ne === w) | +(ne === n) | +(ne === wide) | +(ne === near) | +(ne === source)) << 5) |
      ((+(other === w) | +(other === n) | +(other === wide) | +(other === near) |
        +(other === source) | +(other === ne)) << 6);

    const wideState = 4 * (+hasWide + wideClass) + wideHits;
    const nearState = 4 * (+hasNear + nearClass) + nearHits;
    const edge = +(w === n) + 2 * +(n === ne) + 4 * +(ne === P[up + 2]);
    const shape = edge + 8 * +(w === nw) + 16 * +(n === nw) + 32 * +(w === ww) + 64 * +(n === nn) +
      128 * +(w === ne) + 256 * +(ne === P[up - W + 1]) + 512 * +(nw === P[up - 2]);
    const match = +(P[from - 1] === w) + +(P[from - W] === n) +
      (+(P[from - W - 1] === nw) & +(P[from - W + 1] === ne));
    const before = 128 * symbols[this.own + x - 1] + 16 * symbols[this.above + x];
    const symbol = mixed(
      this.rans, mix, excluded,
      PIXEL_BY_GUESSES + 8 * (2 * (20 * wideState + nearState) + +(w === n)),
      PIXEL_BY_SHAPE + 8 * shape,
      PIXEL_BY_SYMBOLS + 8 * (before + 4 * sourceClass + match),
      PIXEL_BY_MAP + 8 * (8 * inMap + edge),
      rowBySlice,
    );

    candidates[0] = w;
    candidates[1] = n;
    candidates[2] = wide;
    candidates[3] = near;
    candidates[4] = source;
    candidates[5] = ne;
    candidates[6] = other;
    const pixel = symbol === NEW_COLOUR ? this.newColours.decode(P, i, W) : candidates[symbol];

    symbols[this.own + x] = symbol;
    if (pixel !== w) this.other = w;
    entries[wideAt] = (wideKey & -4) | ((wideHits & 1) << 1) | (+hasWide & +(wide === pixel));
    entries[wideAt + 1] = wideHits & 1 ? wide : pixel;
    entries[nearAt] = (nearKey & -4) | ((nearHits & 1) << 1) | (+hasNear & +(near === pixel));
    entries[nearAt + 1] = nearHits & 1 ? near : pixel;
    return pixel;
  }
}

/** @type {(p: number, w: number, n: number) => number} */
const among = (p, w, n) => (p === w ? 0 : p === n ? 1 : 2);
