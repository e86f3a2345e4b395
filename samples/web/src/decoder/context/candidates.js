// Candidates (10.5).

import { imul } from "../notation.js";
import { SPREAD, hashTable } from "./hashes.js";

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
    this.table = hashTable(SLOT_FIELDS << slotBits);
    /** @type {Journal | null} */
    this.journal = null;
  }

  /**
   * @param {number} key
   * @param {number} height
   */
  find(key, height) {
    const { table } = this;
    const hashed = imul(key + height, SPREAD);
    const slot = SLOT_FIELDS * (hashed >>> this.shift);
    const heightAndCheck = (height << 24) | (hashed & 0xffffff);
    if (this.journal !== null) this.journal.touch(slot);
    // Without a branch, which could not be foreseen.
    const same = (((table[slot] & HEIGHT_AND_CHECK) ^ heightAndCheck) - 1) >> 31;
    table[slot] = (table[slot] & same) | heightAndCheck;
    table[slot + 1] &= same;
    return slot;
  }

  /**
   * Makes a source of what a slot remembers, and returns the slot.
   * @param {number} source
   * @param {number} key
   * @param {number} height
   */
  recall(source, key, height) {
    const slot = this.find(key, height);
    sourceHits[source] = this.table[slot] >>> HITS_SHIFT;
    sourceTypes[source] = this.table[slot + 1];
    return slot;
  }

  /**
   * @param {number} slot
   * @param {number} serial
   */
  remember(slot, serial) {
    const { table } = this;
    const old = table[slot], hits = old >>> HITS_SHIFT, hit = +(table[slot + 1] === serial);
    if ((hits & 1) === 0) table[slot + 1] = serial;
    table[slot] = ((2 * hits + hit) << HITS_SHIFT) | (old & HEIGHT_AND_CHECK);
  }
}

/** The list of sources. One is enough, since each is done with before the next is made. */
export const sourceTypes = new Int32Array(6);
export const sourceHits = new Int32Array(6);

/**
 * @param {number} source
 * @param {number} type
 */
export function setSource(source, type) {
  sourceTypes[source] = type;
  sourceHits[source] = 0;
}

/**
 * The sources that have a type, as bits. A list of fewer than six is filled up with type 0.
 * @param {number} serial
 */
export function votesFor(serial) {
  const t = sourceTypes;
  return +(t[0] === serial) | (+(t[1] === serial) << 1) | (+(t[2] === serial) << 2) |
    (+(t[3] === serial) << 3) | (+(t[4] === serial) << 4) | (+(t[5] === serial) << 5);
}

/**
 * The number of the first of some sources.
 * @param {number} sources As bits.
 */
export function firstOf(sources) {
  return 31 - Math.clz32(sources & (0 - sources));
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
      this.counters.update(this.waitingGates[i], +(this.waitingGuesses[i] === serial));
    }
    this.waiting = mark;
  }
}
