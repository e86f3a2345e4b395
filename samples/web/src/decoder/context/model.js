// The state of the context coding (section 10).

import { clamp } from "../notation.js";
import { Gates, SLOT_FIELDS, Slots } from "./candidates.js";
import { Counters } from "./counters.js";
import { Inventory } from "./inventory.js";
import { Journal } from "./journal.js";
import { Mixer } from "./mixer.js";
import { RangeCoder } from "./range-coder.js";

/** The state that blocks, pixels and values share throughout a part. */
export class Model {
  /**
   * @param {number} counterBits
   * @param {number} slotBits
   */
  constructor(counterBits, slotBits) {
    this.coder = new RangeCoder();
    this.counters = new Counters(clamp(counterBits, 14, 20), this.coder);
    this.mixer = new Mixer(this.counters, this.coder);
    this.gates = new Gates(this.counters);
    this.slots = new Slots(clamp(slotBits, 12, 19));
    this.inventory = new Inventory();
    this.leads = new Int32Array(0);
    this.leadCount = 0;
  }

  /** @returns {() => void} Comes back to the present state, even from the middle of a block. */
  checkpoint() {
    const { counters, mixer, gates, slots, inventory, leadCount } = this;
    const journals = [
      (counters.journal = new Journal(counters.table, 1)),
      (slots.journal = new Journal(slots.table, SLOT_FIELDS)),
    ];
    const sets = mixer.sets.slice(), met = inventory.met.slice(), { size } = inventory;
    return () => {
      for (const journal of journals) journal.rewind();
      mixer.sets.set(sets);
      gates.waiting = 0;
      inventory.rewind(size, met);
      this.leadCount = leadCount;
    };
  }
}
