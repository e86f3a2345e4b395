// Candidates (10.5).

import { spread } from "./hashes.js";

/** @import { Counters } from "./counters.js" */
/** @import { Journal } from "./journal.js" */

// A slot is two numbers. The first has, from the top, its hits, its height and its check.
export const SLOT_FIELDS = 2;
const HITS_SHIFT = 29;
const HEIGHT_AND_CHECK = (1 << HITS_SHIFT) - 1;

/** A slot is given by where it starts in the table. */
export class Slots {
  /** @param {number} slotBits */
  constructor(slotBits) {
    this.shift = 32 - slotBits;
    this.table = new Int32Array(SLOT_FIELDS << slotBits);
    /** @type {Journal | null} */
    this.journal = null;
  }

  /**
   * @param {number} key
   * @param {number} height
   */
  find(key, height) {
    const { table } = this;
    const hashed = spread((key + height) | 0);
    const slot = SLOT_FIELDS * (hashed >>> this.shift);
    const heightAndCheck = (height << 24) | (hashed & 0xffffff);
    if (this.journal !== null) this.journal.touch(slot);
    if ((table[slot] & HEIGHT_AND_CHECK) !== heightAndCheck) {
      table[slot] = heightAndCheck;
      table[slot + 1] = 0;
    }
    return slot;
  }

  /** @param {number} slot */
  type(slot) {
    return this.table[slot + 1];
  }

  /** @param {number} slot */
  hits(slot) {
    return this.table[slot] >>> HITS_SHIFT;
  }

  /**
   * @param {number} slot
   * @param {number} serial
   */
  remember(slot, serial) {
    const { table } = this;
    const hits = this.hits(slot), hit = this.type(slot) === serial ? 1 : 0;
    if ((hits & 1) === 0) table[slot + 1] = serial;
    table[slot] = ((2 * hits + hit) << HITS_SHIFT) | (table[slot] & HEIGHT_AND_CHECK);
  }
}

/** The list of sources. One is enough, since each is done with before the next is made. */
export class Sources {
  /** @param {Slots} slots */
  constructor(slots) {
    this.slots = slots;
    this.type = new Int32Array(6);
    this.hits = new Int32Array(6);
    this.count = 0;
  }

  clear() {
    this.count = 0;
  }

  /**
   * @param {number} type
   * @param {number} [hits]
   */
  add(type, hits = 0) {
    this.type[this.count] = type;
    this.hits[this.count++] = hits;
  }

  /**
   * Adds what a slot remembers, and returns the slot.
   * @param {number} key
   * @param {number} height
   */
  recall(key, height) {
    const slot = this.slots.find(key, height);
    this.add(this.slots.type(slot), this.slots.hits(slot));
    return slot;
  }

  /**
   * The votes of the candidate that source `first` gives, or 0 if it is passed by.
   * @param {number} first
   * @param {number} excluded
   */
  votes(first, excluded) {
    const serial = this.type[first];
    if (serial === 0 || serial === excluded) return 0;
    let votes = 0;
    for (let k = 0; k < this.count; k++) if (this.type[k] === serial) votes |= 1 << k;
    return votes & ((1 << first) - 1) ? 0 : votes;
  }
}

// Five for each of up to 30 nested blocks, six for a pixel and three for its completion.
const MOST_WAITING = 5 * 30 + 6 + 3;

export class Gates {
  /** @param {Counters} counters */
  constructor(counters) {
    this.counters = counters;
    this.gate = 0;
    this.waitingGates = new Int32Array(MOST_WAITING);
    this.waitingGuesses = new Int32Array(MOST_WAITING);
    this.waiting = 0;
  }

  /**
   * @param {number} context
   * @param {number} least
   * @param {number} serial
   */
  admits(context, least, serial) {
    this.gate = this.counters.find(context);
    if (this.counters.p(this.gate) >= least) return true;
    this.waitingGates[this.waiting] = this.gate;
    this.waitingGuesses[this.waiting++] = serial;
    return false;
  }

  get sure() {
    return this.counters.p(this.gate) >= 4036 && this.counters.seen(this.gate) >= 20;
  }

  codeAlone() {
    return this.counters.codeAlone(this.gate);
  }

  /**
   * @param {number} mark
   * @param {number} serial
   */
  settle(mark, serial) {
    for (let i = mark; i < this.waiting; i++) {
      this.counters.update(this.waitingGates[i], this.waitingGuesses[i] === serial ? 1 : 0);
    }
    this.waiting = mark;
  }
}
