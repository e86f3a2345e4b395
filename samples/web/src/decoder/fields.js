// Fields and runs of bits (sections 2 and 6).

import { refuse } from "./errors.js";

const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Reads fields in order. Running out of bytes breaks `rule`; `name` is for the message. */
export class Reader {
  /**
   * @param {Uint8Array} bytes
   * @param {string} name
   * @param {string} [rule]
   */
  constructor(bytes, name, rule = "malformed") {
    this.bytes = bytes;
    this.name = name;
    this.rule = rule;
    this.at = 0;
  }

  get remaining() {
    return this.bytes.length - this.at;
  }

  /** @param {number} length */
  skip(length) {
    if (length > this.remaining) refuse(this.rule, `${this.name} ends too soon`);
    this.at += length;
    return this.at - length;
  }

  /** @param {number} length */
  take(length) {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  rest() {
    return this.take(this.remaining);
  }

  byte() {
    return this.bytes[this.skip(1)];
  }

  /** @param {number} length */
  unsigned(length) {
    let value = 0;
    for (let k = 0; k < length; k++) value |= this.byte() << (8 * k);
    return value >>> 0;
  }

  number() {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const next = this.byte();
      if (shift === 28 && next >= 16) refuse("number", "a Number has more than 32 bits");
      value |= (next & 127) << shift;
      if (next < 128) return value >>> 0;
    }
  }

  /** @param {number} count */
  numbers(count) {
    const numbers = [];
    while (numbers.length < count) numbers.push(this.number());
    return numbers;
  }

  /** @param {number} count */
  doubles(count) {
    const view = new DataView(this.bytes.buffer, this.bytes.byteOffset + this.skip(8 * count));
    return Array.from({ length: count }, (_, i) => view.getFloat64(8 * i, true));
  }

  /**
   * Reads UTF-8 up to a zero byte.
   * @param {string} rule The one that other bytes break.
   * @param {string} what
   */
  string(rule, what) {
    const end = this.bytes.indexOf(0, this.at);
    if (end < 0) refuse(this.rule, `${what} does not end with a zero byte`);
    const bytes = this.take(end - this.at);
    this.skip(1);
    try {
      return UTF8.decode(bytes);
    } catch {
      return refuse(rule, `${what} is not valid UTF-8`);
    }
  }

  end() {
    if (this.remaining) refuse(this.rule, `${this.name} is longer than its fields`);
  }
}

/** Reads bits, lowest first, as runs of bits and deflate both pack them. */
export class BitReader {
  /** @param {Reader} reader */
  constructor(reader) {
    this.reader = reader;
    this.held = 0;
    this.count = 0;
  }

  bit() {
    if (this.count === 0) {
      this.held = this.reader.byte();
      this.count = 8;
    }
    return (this.held >> (8 - this.count--)) & 1;
  }

  /** @param {number} width */
  bits(width) {
    let value = 0;
    for (let place = 0; place < width; place++) value |= this.bit() << place;
    return value >>> 0;
  }

  dropSpareBits() {
    this.count = 0;
  }
}
