// The range coder (10.1).

import { refuse } from "../errors.js";

const BYTES_PAST_END = 3;

export class RangeCoder {
  constructor() {
    /** @type {Uint8Array} */
    this.stream = new Uint8Array(0);
    this.at = 0;
    this.low = 0;
    this.high = 0;
    this.point = 0;
  }

  /** @param {Uint8Array} stream */
  start(stream) {
    this.stream = stream;
    this.at = this.low = this.point = 0;
    this.high = 0xffffffff;
    while (this.at < 4) this.point = 256 * this.point + this.nextByte();
  }

  /** @param {number} p */
  decode(p) {
    const middle = this.low + ((this.high - this.low) >>> 12) * p;
    const bit = this.point <= middle ? 1 : 0;
    if (bit) this.high = middle;
    else this.low = middle + 1;
    while (this.low >>> 24 === this.high >>> 24) {
      this.low = (this.low << 8) >>> 0;
      this.high = ((this.high << 8) | 255) >>> 0;
      this.point = ((this.point << 8) | this.nextByte()) >>> 0;
    }
    return bit;
  }

  nextByte() {
    const past = ++this.at - this.stream.length;
    if (past > BYTES_PAST_END) refuse("stream-end", "the stream ends before the picture does");
    return past > 0 ? 0 : this.stream[this.at - 1];
  }

  finish() {
    if (this.at !== this.stream.length + BYTES_PAST_END) {
      refuse("stream-end", "the stream goes on after the picture");
    }
  }
}
