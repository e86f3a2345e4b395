// New colours (13.7).

import { abs, clamp, floor, imul, min } from "../notation.js";
import { Mix, hash, magnitude, median, mixed, residual, signed } from "./symbols.js";
import {
  COLOUR_BY_CACHES, COLOUR_BY_DISTANCE, FOLLOWER_BY_LATEST, FOLLOWER_BY_LINE, FOLLOWER_BY_SPREAD,
  HIGH_BY_NORTH, HIGH_BY_PAIR, HIGH_BY_PLANE, HIGH_BY_SIMILAR, HIGH_BY_WEST, LOW_BY_HIGH,
  LOW_BY_NORTH, LOW_BY_PLANE, LOW_BY_SIMILAR, LOW_BY_WEST,
} from "./tables.js";

/** @import { Caches } from "./caches.js" */
/** @import { Form } from "./layout.js" */
/** @import { Rans } from "./rans.js" */

const HIGH = new Mix(16, [260, 260, 260, 330, 330]);
const LOW_RATES = [94, 94, 400, 400, 400];
const COLOUR = new Mix(8, [130, 130]);
const FOLLOWER = new Mix(16, [300, 300, 300]);

/** @type {(pixel: number, shift: number) => number} It takes the shift of a channel. */
const S = (pixel, shift) => (pixel >> shift) & 255;

export class NewColours {
  /**
   * @param {Rans} rans
   * @param {Form} form
   * @param {Caches} caches
   * @param {Int32Array} candidates It holds those of the pixel whenever one is to be decoded.
   */
  constructor(rans, form, caches, candidates) {
    this.rans = rans;
    this.form = form;
    this.candidates = candidates;
    this.lowMix = new Mix(16, LOW_RATES, form.channels === 1 ? 32767 : 688);
    this.similar = caches.similar;
    this.byNeighbour = caches.byNeighbour;
    this.latest = caches.latest;
    this.older = caches.older;
    this.last = 0;
    this.beforeLast = 0;
  }

  /**
   * @param {Int32Array} P
   * @param {number} i
   * @param {number} W
   */
  decode(P, i, W) {
    const w = P[i - 1], n = P[i - W], nw = P[i - W - 1], ne = P[i - W + 1];
    const lead = this.lead(w, n, nw, ne, P[i - 2], P[i - 2 * W]);
    return this.form.channels === 1 ? lead : this.colour(lead, w, n, nw, ne);
  }

  /**
   * @param {number} w
   * @param {number} n
   * @param {number} nw
   * @param {number} ne
   * @param {number} ww
   * @param {number} nn
   */
  lead(w, n, nw, ne, ww, nn) {
    const { rans, similar, candidates } = this, { bits } = this.form, shift = this.form.shift[0];
    const Lw = S(w, shift), Ln = S(n, shift), Lnw = S(nw, shift), Lne = S(ne, shift);
    const Lww = S(ww, shift), Lnn = S(nn, shift);
    const plane = clamp((7 * Lw + 5 * Ln - 3 * Lnw + 2 * Lne - 2 * Lww - Lnn + 4) >> 3, 0, 255);
    const busy = magnitude((abs(Lw - Lnw) + abs(Ln - Lnw) + abs(Ln - Lne)) >> 2);
    const rough = (Lw >> 5) + 8 * (Ln >> 5) + 64 * (Lnw >> 5) + 512 * (Lne >> 5) +
      4096 * (Lww >> 6) + 16384 * (Lnn >> 6);
    const at = hash(0, rough) >>> (34 - bits), entry = similar[at];
    const trust = entry >> 10 === rough ? (entry >> 8) & 3 : 0;
    const guess = trust > 0 ? entry & 255 : Lne;
    const west = hash(0, w), north = hash(0, n);

    const high = mixed(
      rans, HIGH, 0,
      HIGH_BY_PLANE + 16 * (8 * (plane >> 3) + busy),
      HIGH_BY_PAIR + 16 * (256 * +(Lnw > median(Lw, Ln, Lnw)) + 16 * (Lw >> 4) + (Ln >> 4)),
      HIGH_BY_SIMILAR + 16 * (32 * trust + (guess >> 3)),
      HIGH_BY_WEST + ((west >>> (38 - bits)) << 4),
      HIGH_BY_NORTH + ((north >>> (38 - bits)) << 4),
    );
    let excluded = 0;
    for (let k = 0; k < 7; k++) {
      const taken = S(candidates[k], shift);
      excluded |= +(taken >> 4 === high) << (taken & 15);
    }
    const lead = 16 * high + mixed(
      rans, this.lowMix, excluded,
      LOW_BY_PLANE + 16 * (8 * clamp(plane - 16 * high + 16, 0, 47) + busy),
      LOW_BY_SIMILAR + 16 * (32 * trust + clamp(guess - 16 * high + 8, 0, 31)),
      LOW_BY_HIGH + 16 * high,
      LOW_BY_WEST + (((west >>> (37 - bits)) ^ high) << 4),
      LOW_BY_NORTH + (((north >>> (37 - bits)) ^ high) << 4),
    );
    const newTrust = trust > 0 ? 1 + +(abs(lead - guess) < 8) + +(lead === guess) : 1;
    similar[at] = (rough << 10) | (newTrust << 8) | lead;
    return lead;
  }

  /**
   * Decodes the pixel that has this lead.
   * @param {number} lead
   * @param {number} w
   * @param {number} n
   * @param {number} nw
   * @param {number} ne
   */
  colour(lead, w, n, nw, ne) {
    const { byNeighbour } = this, { bits, shift, tinted } = this.form;
    const s0 = shift[0], s1 = shift[1], s2 = shift[2];
    const isNorth = abs(S(n, s0) - lead) < abs(S(w, s0) - lead);
    const close = isNorth ? n : w, closeLead = S(close, s0);
    let far = isNorth ? w : n;
    if (abs(S(nw, s0) - closeLead) > abs(S(far, s0) - closeLead)) far = nw;
    const span = S(far, s0) - closeLead, along = lead - closeLead;
    let line = withChannel(close, s0, lead);
    if (tinted) {
      line = withChannel(line, s1, onLine(S(close, s1), S(far, s1), span, along));
      line = withChannel(line, s2, onLine(S(close, s2), S(far, s2), span, along));
    }

    const westKey = hash(hash(0, w), lead), northKey = hash(hash(1, n), lead);
    const westAt = (westKey >>> (34 - bits)) << 1, northAt = (northKey >>> (34 - bits)) << 1;
    const hasWest = byNeighbour[westAt] === westKey, hasNorth = byNeighbour[northAt] === northKey;
    const byWest = hasWest ? byNeighbour[westAt + 1] : line;
    const byNorth = hasNorth ? byNeighbour[northAt + 1] : line;
    const kept = this.latest[lead], latest = kept || line, older = this.older[lead] || line;

    const repeatsLatest = +(latest === line) | +(latest === byWest) | +(latest === byNorth);
    const excluded = 0b11000000 | (+(byWest === line) << 1) |
      ((+(byNorth === line) | +(byNorth === byWest)) << 2) | (repeatsLatest << 3) |
      ((+(older === line) | +(older === byWest) | +(older === byNorth)) << 4);
    const caches = 16 * +hasWest * (1 + +(byWest !== line) * (1 + +(byWest !== latest))) +
      4 * +hasNorth * (1 + +(byNorth !== line) * (1 + +(byNorth !== byWest))) +
      +(kept !== 0) * (2 + +(latest !== line) - repeatsLatest);
    const apart = abs(S(latest, s1) - S(line, s1)) + abs(S(latest, s2) - S(line, s2));
    const symbol = mixed(
      this.rans, COLOUR, excluded,
      COLOUR_BY_CACHES + 8 * (8 * caches + 2 * this.last + +(span === 0)),
      COLOUR_BY_DISTANCE + 8 * (32 * magnitude(apart) + 8 * this.beforeLast + magnitude(along)),
    );
    this.beforeLast = this.last;
    this.last = min((symbol + 1) >> 1, 3);

    let pixel = line;
    if (symbol === 1) pixel = byWest;
    else if (symbol === 2) pixel = byNorth;
    else if (symbol === 3) pixel = latest;
    else if (symbol === 4) pixel = older;
    else if (symbol > 4) pixel = this.followers(lead, w, n, nw, ne, line, latest, older);

    byNeighbour[westAt] = westKey;
    byNeighbour[westAt + 1] = pixel;
    byNeighbour[northAt] = northKey;
    byNeighbour[northAt + 1] = pixel;
    if (kept !== pixel) {
      this.older[lead] = kept;
      this.latest[lead] = pixel;
    }
    return pixel;
  }

  /**
   * Decodes the other channels one by one, and returns the whole pixel.
   * @param {number} lead
   * @param {number} w
   * @param {number} n
   * @param {number} nw
   * @param {number} ne
   * @param {number} line
   * @param {number} latest
   * @param {number} older
   */
  followers(lead, w, n, nw, ne, line, latest, older) {
    const { rans } = this, { channels, shift, filler, tinted } = this.form, s0 = shift[0];
    const riseW = lead - S(w, s0), riseN = lead - S(n, s0);
    const riseNw = lead - S(nw, s0), riseNe = lead - S(ne, s0);
    let pixel = filler | (lead << s0), miss = 0, latestMiss = 0;
    for (let c = 1; c < channels; c++) {
      const s = shift[c], tint = +(tinted && c < 3);
      const Fw = S(w, s) + imul(tint, riseW), Fn = S(n, s) + imul(tint, riseN);
      const Fnw = S(nw, s) + imul(tint, riseNw), Fne = S(ne, s) + imul(tint, riseNe);
      let predicted = median(Fw, Fn, Fnw);
      if (tint) {
        predicted = clamp((2 * S(line, s) + predicted + ((Fw + Fn + 1) >> 1) + 2) >> 2, 0, 255);
      }
      if (c !== 2) {
        miss = median(riseW, riseN, riseNw);
        latestMiss = S(older, s) - predicted;
      }
      const spread = 2 * magnitude(abs(Fw - Fn) + abs(Fw - Fnw) + abs(Fn - Fne)) + +(miss === 0);
      const t = 256 * (c - 1);
      const token = mixed(
        rans, FOLLOWER, 0,
        FOLLOWER_BY_LINE + 16 * (t + 16 * signed(S(line, s) - predicted) + signed(miss)),
        FOLLOWER_BY_SPREAD + 16 * (t + 16 * signed(Fne - predicted) + spread),
        FOLLOWER_BY_LATEST + 16 * (t + 16 * signed(S(latest, s) - predicted) + signed(latestMiss)),
      );
      miss = residual(rans, token, 0, 8);
      const sample = (predicted + miss) & 255;
      pixel |= sample << s;
      latestMiss = sample - S(latest, s);
    }
    return pixel;
  }
}

/** @type {(pixel: number, shift: number, sample: number) => number} */
const withChannel = (pixel, shift, sample) => (pixel & ~(255 << shift)) | (sample << shift);

/**
 * Gives one channel of the colour on the line.
 * @param {number} close
 * @param {number} far
 * @param {number} span
 * @param {number} along
 */
function onLine(close, far, span, along) {
  if (span === 0) return clamp(close + along, 0, 255);
  // The product can pass 32 bits.
  const product = ((65536 / span) | 0) * imul(along, far - close);
  return clamp(close + (floor((product + 32768) / 65536) | 0), 0, 255);
}
