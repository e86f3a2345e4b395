// The state of the context coding (section 10).

import { typeCount } from "../codings/counts.js";
import { bitLength, clamp } from "../notation.js";
import { Gates, Slots, Sources } from "./candidates.js";
import { Counters } from "./counters.js";
import { Inventory } from "./inventory.js";
import { Mixer } from "./mixer.js";
import { RangeCoder } from "./range-coder.js";

/** @import { Level } from "../codings/counts.js" */

/** The state that blocks, pixels and values share throughout a part. */
export class Model {
  /**
   * @param {Uint8Array} stream
   * @param {Level[]} levels
   */
  constructor(stream, levels) {
    const size = bitLength(typeCount(levels));
    this.coder = new RangeCoder(stream);
    this.counters = new Counters(clamp(size + 4, 14, 20), this.coder);
    this.mixer = new Mixer(this.counters, this.coder);
    this.gates = new Gates(this.counters);
    this.slots = new Slots(clamp(size + 2, 12, 19));
    this.sources = new Sources(this.slots);
    this.inventory = new Inventory(levels);
  }
}
