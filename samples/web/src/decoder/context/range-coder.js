// The range coder (10.1).

import { refuse } from "../errors.js";
import { imul } from "../notation.js";

const BYTES_PAST_END = 3;

/** `low`, `high` and `point` are unsigned, but kept as signed 32-bit integers. */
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
    this.high = -1;
    while (this.at < 4) this.point = (this.point << 8) | this.nextByte();
  }

  /** @param {number} p */
  decode(p) {
    const { low, high } = this;
    const middle = (low + imul((high - low) >>> 12, p)) | 0;
    const bit = this.point >>> 0 <= middle >>> 0 ? 1 : 0;
    if (bit) this.high = middle;
    else this.low = (middle + 1) | 0;
    if ((this.low ^ this.high) >>> 24 === 0) this.shift();
    return bit;
  }

  shift() {
    do {
      this.low <<= 8;
      this.high = (this.high << 8) | 255;
      this.point = (this.point << 8) | this.nextByte();
    } while ((this.low ^ this.high) >>> 24 === 0);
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
