// Values (10.8).

import { refuse } from "../errors.js";
import { withRoom } from "../limits.js";
import { abs, bitLength, byte, clamp, floor, imul, max, min } from "../notation.js";
import { firstOf, setSource, sourceHits, sourceTypes, votesFor } from "./candidates.js";
import { mix, mix3, mix4 } from "./hashes.js";
import { contexts } from "./mixer.js";

/** @import { Mode } from "../modes.js" */
/** @import { Model } from "./model.js" */

/** @type {(mode: Mode) => boolean} */
const isTinted = (mode) => ["RGB", "RGBA", "CMYK"].includes(mode.name);
const TOP_BIT = 1 << 31;

/**
 * The function that turns an arranged value back into a value of the mode.
 * @param {Mode} mode
 * @returns {(value: number) => number}
 */
export function restorer(mode) {
  if (isTinted(mode)) return (v) => (v & ~0xffff) | (byte(v, 0) << 8) | byte(v, 1);
  if (mode.name === "I") return (v) => v ^ TOP_BIT;
  if (mode.name === "F") return (v) => (v & TOP_BIT ? v ^ TOP_BIT : ~v);
  return (v) => v;
}

/**
 * Appends to the list of leads.
 * @param {Model} model
 * @param {Mode} mode
 * @param {number} count
 */
export function readLeads(model, mode, count) {
  const { counters } = model;
  const most = mode.channels === 1 ? mode.maxValue : 255;
  model.leads = withRoom(model.leads, model.leadCount + count);
  for (let least = 0, previous = 0; count > 0; count--) {
    let length = 0;
    while (length < 32 && counters.codeIn(mix(60, 64 * previous + length))) length++;
    let gap = min(length, 1);
    for (let place = length - 2; place >= 0; place--) {
      gap = 2 * gap + counters.codeIn(mix(60, 4096 + 64 * length + place));
    }
    const lead = least + gap;
    if (lead > most) refuse("lead-range", `mode ${mode.name} cannot have the lead ${lead}`);
    least = lead + 1;
    previous = length;
    model.leads[model.leadCount++] = lead;
  }
}

/** @type {(offset: number, scale: number) => number} */
const coarse = (offset, scale) => clamp((4 * offset) >> scale, -4, 3) + 4;
/** @type {(u: number, v: number, k: number) => number} */
const byteApart = (u, v, k) => byte(u, k) - byte(v, k);
/** @type {(context: number, node: number) => number} */
const inLine = (context, node) => (imul(context, 0x1e3779b0) + node) | 0;

/** @param {number} offset */
function fine(offset) {
  let size = offset >= 0 ? offset : -1 - offset;
  if (size >= 4) size = 2 * bitLength(size) - 2 + ((size >> (bitLength(size) - 2)) & 1);
  return offset >= 0 ? 32 + size : 31 - size;
}

const around = new Int32Array(6);
const samples = new Int32Array(6);

export class ValueDecoder {
  /**
   * @param {Model} model
   * @param {Mode} mode
   */
  constructor(model, mode) {
    this.mixer = model.mixer;
    this.gates = model.gates;
    this.slots = model.slots;
    this.inventory = model.inventory;
    this.channels = mode.channels;
    this.tinted = isTinted(mode);
    this.leads = model.leads.subarray(0, model.leadCount);
    this.planar = 0;
    this.predicted = 0;
    this.miss = 0;
    this.completions = 0;
  }

  /**
   * @param {number} w
   * @param {number} n
   * @param {number} nw
   * @param {number} ne
   * @param {number} ww
   * @param {number} nn
   */
  codeValue(w, n, nw, ne, ww, nn) {
    const { inventory, slots } = this;
    around[0] = w;
    around[1] = n;
    around[2] = nw;
    around[3] = ne;
    around[4] = ww;
    around[5] = nn;
    const rank = this.codeRank(w, n);
    const lead = this.leads[rank];
    if (this.channels === 1) return inventory.internValue(lead, rank);

    setSource(3, 0);
    setSource(4, 0);
    setSource(5, 0);
    const westSlot = slots.recall(0, mix3(lead, w, 40), 0);
    const northSlot = slots.recall(1, mix3(lead, n, 41), 0);
    const leadSlot = slots.recall(2, mix(lead, 42), 0);
    const serial =
      this.codeCompletion(w, n) || inventory.internValue(this.codeFollowers(lead), rank);
    slots.remember(westSlot, serial);
    slots.remember(northSlot, serial);
    slots.remember(leadSlot, serial);
    return serial;
  }

  predict() {
    const a = samples[0], b = samples[1];
    this.planar = a + b - samples[2];
    this.predicted = clamp(this.planar, min(a, b), max(a, b));
  }

  /**
   * @param {number} w
   * @param {number} n
   */
  codeRank(w, n) {
    for (let k = 0; k < 6; k++) samples[k] = this.inventory.rank(around[k]);
    this.predict();
    const a = samples[0], b = samples[1], c = samples[2], d = samples[3];
    const blended = (7 * a + 5 * b - 3 * c + 2 * d - 2 * samples[4] - samples[5] + 4) >> 3;
    const busy = bitLength(min(511, abs(a - c) + abs(b - c) + abs(b - d)));
    let scale = bitLength(this.leads.length - 1);
    const placeClass = 128 * ((16 * a) >> scale) + 8 * ((16 * b) >> scale) + ((8 * c) >> scale);

    let least = 0;
    for (let beyond = this.leads.length, node = 1; beyond - least > 1; ) {
      const middle = (least + beyond) >> 1;
      const classes = 8 * coarse(blended - middle, scale) + coarse(this.planar - middle, scale);
      contexts[0] = inLine(mix(30, w), node);
      contexts[1] = inLine(mix(31, n), node);
      contexts[2] = inLine(mix(32, placeClass), node);
      contexts[3] = mix(33, (16 * scale + busy) * 64 + classes);
      const bit = this.mixer.code(64 + scale, 4);
      if (bit) least = middle;
      else beyond = middle;
      scale--;
      node = node & 8 ? imul(32 * least + scale, 16) + 1 : node + (node & 15) + bit;
    }
    this.miss = clamp(least - this.predicted, -255, 255);
    return least;
  }

  /**
   * @param {number} w
   * @param {number} n
   */
  codeCompletion(w, n) {
    const { gates, mixer } = this;
    let accepted = 0;
    for (let open = 63 & ~votesFor(0), asked = 0; open !== 0 && !accepted; ) {
      const first = firstOf(open), serial = sourceTypes[first], votes = votesFor(serial);
      open &= ~votes;
      const apart = min(this.tintApart(serial, w), this.tintApart(serial, n));
      const evidence = (4 * votes + asked) * 8 + sourceHits[first];
      const context = mix(40, (16 * evidence + bitLength(apart)) * 4 + this.completions);
      if (!gates.admits(context, 300, serial)) continue;
      contexts[0] = context;
      contexts[1] = mix3(41, serial, asked);
      if (mixer.code(96 + 4 * asked + first, 2)) accepted = serial;
      asked++;
    }
    this.completions = (2 * this.completions + (accepted ? 1 : 0)) & 3;
    return accepted;
  }

  /**
   * @param {number} s
   * @param {number} t
   */
  tintApart(s, t) {
    const u = this.inventory.value(s), v = this.inventory.value(t);
    const leadApart = byteApart(u, v, 0);
    return abs(byteApart(u, v, 1) - leadApart) + abs(byteApart(u, v, 2) - leadApart);
  }

  /** @param {number} lead */
  codeFollowers(lead) {
    let value = lead;
    for (let follower = 1; follower < this.channels; follower++) {
      this.predictFollower(follower, value);
      this.miss = this.codeMiss(follower, value);
      value |= ((this.predicted + this.miss) & 255) << (8 * follower);
    }
    return value;
  }

  /**
   * @param {number} follower
   * @param {number} known
   */
  predictFollower(follower, known) {
    const tinted = this.tinted && follower < 3;
    for (let k = 0; k < 6; k++) {
      const v = this.inventory.value(around[k]);
      samples[k] = byte(v, follower) + (tinted ? byteApart(known, v, 0) : 0);
    }
    this.predict();
    this.predicted = clamp(this.predicted, 0, 255);
    if (tinted) this.planar = this.onTheLine(follower, known);
  }

  /**
   * @param {number} follower
   * @param {number} known
   */
  onTheLine(follower, known) {
    const { inventory } = this;
    const guide = follower - 1;
    const w = inventory.value(around[0]), n = inventory.value(around[1]);
    const third = inventory.value(around[2]);
    const swap = abs(byteApart(n, known, guide)) < abs(byteApart(w, known, guide));
    const near = swap ? n : w;
    let far = swap ? w : n;
    if (abs(byteApart(third, near, guide)) > abs(byteApart(far, near, guide))) far = third;
    let along = byteApart(known, near, guide);
    const span = byteApart(far, near, guide);
    const rise = byteApart(far, near, follower);
    if (span !== 0) along = floor((imul(2 * along, rise) + span) / (2 * span));
    return clamp(byte(near, follower) + along, 0, 255) | 0;
  }

  /**
   * @param {number} follower
   * @param {number} known
   */
  codeMiss(follower, known) {
    if (this.decide(follower, known, 0, 1, 0)) return 0;
    const sign = this.decide(follower, known, 1, 1, 0) ? 1 : -1;
    let length = 0;
    while (length < 7 && this.decide(follower, known, 2 + length, sign, 2 << length)) length++;
    let distance = 1 << length;
    for (let place = length - 1; place >= 0; place--) {
      const further = distance + (1 << place);
      if (this.decide(follower, known, 9 + place, sign, further)) distance = further;
    }
    return sign * distance;
  }

  /**
   * @param {number} follower
   * @param {number} known
   * @param {number} step
   * @param {number} sign
   * @param {number} distance
   */
  decide(follower, known, step, sign, distance) {
    const { planar, predicted, miss } = this;
    const edge = predicted + sign * distance;
    const kind = 16 * follower + step;
    const scale = step < 9 ? max(1, step - 2) : step - 8;
    let sides = 0;
    for (let k = 0; k < 4; k++) {
      sides = 4 * sides + (coarse(imul(sign, samples[k] - edge), scale) >> 1);
    }
    const line = 2 * fine(imul(sign, planar - edge)) + (planar === predicted ? 1 : 0);
    contexts[0] = mix4(50 + follower, known, 2 * edge + +(sign > 0), step);
    contexts[1] = mix(54, (256 * kind + distance) * 64 + fine(imul(sign, miss)));
    contexts[2] = mix(55, 256 * kind + sides);
    contexts[3] = mix(57, (16 * kind + bitLength(abs(miss))) * 128 + line);
    return this.mixer.code(128 + kind, 4);
  }
}
