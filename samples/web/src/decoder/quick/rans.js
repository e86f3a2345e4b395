// rANS (13.2).

import { refuse } from "../errors.js";
import { imul } from "../notation.js";

/** This is `high` when the state is 2^23. */
const LEAST_HIGH = 256;

/** The state has 39 bits, so it is held as `high * 32768 + slot`, which needs no floats. */
export class Rans {
  /** @param {Uint8Array} stream */
  constructor(stream) {
    this.stream = stream;
    this.at = 0;
    this.high = 0;
    this.slot = 0;
  }

  startFrame() {
    const low = this.word(), middle = this.word();
    if (this.at === this.stream.length) endsTooSoon();
    this.high = (this.stream[this.at++] << 17) | (middle << 1) | (low >> 15);
    this.slot = low & 32767;
    if (this.high < LEAST_HIGH || this.high >= 2 ** 24) {
      refuse("quick-state", "a frame starts with a state that is out of range");
    }
  }

  endFrame() {
    if (this.high !== LEAST_HIGH || this.slot !== 0) {
      refuse("quick-end", "a frame ends with a wrong state");
    }
  }

  endStream() {
    if (this.at < this.stream.length) refuse("quick-left-over", "a stream goes on after its end");
  }

  word() {
    const { stream, at } = this;
    if (at + 2 > stream.length) endsTooSoon();
    this.at = at + 2;
    return stream[at] | (stream[at + 1] << 8);
  }

  /**
   * @param {number} start
   * @param {number} size
   */
  take(start, size) {
    const low = (imul(size, this.high & 32767) + this.slot - start) | 0;
    this.high = (imul(size, this.high >> 15) + (low >> 15)) | 0;
    this.slot = low & 32767;
    if (this.high < LEAST_HIGH) this.refill();
  }

  refill() {
    const word = this.word();
    this.high = (this.high << 16) | (this.slot << 1) | (word >> 15);
    this.slot = word & 32767;
  }

  /**
   * @param {number} k
   * @returns {number}
   */
  raw(k) {
    if (k > 15) return (this.raw(k - 15) << 15) | this.raw(15);
    const spare = 15 - k, r = this.slot >> spare;
    this.take(r << spare, 1 << spare);
    return r;
  }
}

function endsTooSoon() {
  refuse("quick-short", "a stream ends too soon");
}
