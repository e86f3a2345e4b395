// zlib (RFC 1950 and RFC 1951).

import { refuse } from "./errors.js";
import { BitReader, Reader } from "./fields.js";
import { allocate } from "./limits.js";

/**
 * @param {string} reason
 * @returns {never}
 */
function badZlib(reason) {
  refuse("zlib", `a zlib stream ${reason}`);
}

/** @param {Uint8Array} bytes */
export function adler32(bytes) {
  let low = 1;
  let high = 0;
  for (let i = 0; i < bytes.length; low %= 65521, high %= 65521) {
    // So many bytes cannot take either sum past 31 bits.
    for (const end = Math.min(i + 3800, bytes.length); i < end; i++) high += low += bytes[i];
  }
  return high * 65536 + low;
}

/** A canonical Huffman code, given by the length of each symbol's codeword. */
class HuffmanCode {
  /** @param {Uint8Array} lengths */
  constructor(lengths) {
    this.counts = new Uint16Array(16);
    for (const length of lengths) if (length) this.counts[length]++;

    const starts = new Uint16Array(17);
    let unused = 1;
    for (let length = 1; length < 16; length++) {
      starts[length + 1] = starts[length] + this.counts[length];
      unused = 2 * unused - this.counts[length];
    }
    if (unused < 0) badZlib("has an over-subscribed Huffman code");
    // As in zlib, only a code of no codeword, or of a single one of 1 bit, may be incomplete.
    if (unused > 0 && starts[16] > this.counts[1]) badZlib("has an incomplete Huffman code");

    this.symbols = new Uint16Array(starts[16]);
    lengths.forEach((length, symbol) => {
      if (length) this.symbols[starts[length]++] = symbol;
    });
  }

  /** @param {BitReader} input */
  decode(input) {
    let offset = 0;
    let shorter = 0;
    for (let length = 1; length < 16; length++) {
      const count = this.counts[length];
      offset = 2 * offset + input.bit();
      if (offset < count) return this.symbols[shorter + offset];
      offset -= count;
      shorter += count;
    }
    return badZlib("uses a codeword that its Huffman code lacks");
  }
}

const END_OF_BLOCK = 256;
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const FIXED_DISTANCES = new HuffmanCode(new Uint8Array(32).fill(5));
const FIXED_LITERALS = new HuffmanCode(
  new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280),
);

/** Inflates exactly one zlib stream. `checkSize` sees each size first, and may refuse it. */
export class Inflater {
  /**
   * @param {Uint8Array} bytes
   * @param {(size: number) => unknown} checkSize
   */
  constructor(bytes, checkSize) {
    this.reader = new Reader(bytes, "a zlib stream", "zlib");
    this.input = new BitReader(this.reader);
    this.checkSize = checkSize;
    this.output = new Uint8Array(0);
    this.size = 0;
  }

  inflate() {
    this.readHeader();
    for (let last = 0; !last; ) {
      last = this.input.bit();
      this.readBlock(this.input.bits(2));
    }
    const inflated = this.output.subarray(0, this.size);
    const checksum = this.reader.take(4).reduce((high, low) => 256 * high + low);
    if (checksum !== adler32(inflated)) badZlib("has a wrong checksum");
    if (this.reader.remaining) badZlib("is followed by more bytes");
    return inflated;
  }

  readHeader() {
    const [method, flags] = this.reader.take(2);
    const isDeflate = (method & 15) === 8 && method >> 4 <= 7;
    if (!isDeflate || (256 * method + flags) % 31) badZlib("has a wrong header");
    if (flags & 32) badZlib("needs a preset dictionary");
  }

  /** @param {number} kind */
  readBlock(kind) {
    if (kind === 0) this.readStored();
    else if (kind === 1) this.readSymbols(FIXED_LITERALS, FIXED_DISTANCES);
    else if (kind === 2) this.readSymbols(...this.readCodes());
    else badZlib("has a block of an unknown kind");
  }

  readStored() {
    this.input.dropSpareBits();
    const length = this.reader.unsigned(2);
    if (length + this.reader.unsigned(2) !== 0xffff) badZlib("has a block with two lengths");
    const bytes = this.reader.take(length);
    const start = this.extend(length);
    this.output.set(bytes, start);
  }

  /** @returns {[HuffmanCode, HuffmanCode]} */
  readCodes() {
    const literals = 257 + this.input.bits(5);
    const distances = 1 + this.input.bits(5);
    if (literals > 286 || distances > 30) badZlib("has too many symbols");
    const lengths = this.readCodeLengths(literals + distances);
    if (!lengths[END_OF_BLOCK]) badZlib("has a block that cannot end");
    return [
      new HuffmanCode(lengths.subarray(0, literals)),
      new HuffmanCode(lengths.subarray(literals)),
    ];
  }

  /** @param {number} count */
  readCodeLengths(count) {
    const { input } = this;
    const ownLengths = new Uint8Array(LENGTH_ORDER.length);
    const given = LENGTH_ORDER.slice(0, 4 + input.bits(4));
    for (const symbol of given) ownLengths[symbol] = input.bits(3);
    const code = new HuffmanCode(ownLengths);

    const lengths = new Uint8Array(count);
    for (let at = 0; at < count; ) {
      const symbol = code.decode(input);
      if (symbol < 16) {
        lengths[at++] = symbol;
        continue;
      }
      const repeats = symbol === 18 ? 11 + input.bits(7) : 3 + input.bits(symbol - 14);
      if (at + repeats > count || (symbol === 16 && at === 0)) badZlib("has a wrong repeat");
      if (symbol === 16) lengths.fill(lengths[at - 1], at, at + repeats);
      at += repeats;
    }
    return lengths;
  }

  /**
   * @param {HuffmanCode} literals
   * @param {HuffmanCode} distances
   */
  readSymbols(literals, distances) {
    for (let symbol; (symbol = literals.decode(this.input)) !== END_OF_BLOCK; ) {
      if (symbol < END_OF_BLOCK) {
        const at = this.extend(1);
        this.output[at] = symbol;
      } else {
        const length = this.readLength(symbol - 257);
        this.copy(length, this.readDistance(distances.decode(this.input)));
      }
    }
  }

  /** @param {number} symbol */
  readLength(symbol) {
    if (symbol > 28) badZlib("has an unknown length");
    if (symbol === 28) return 258;
    if (symbol < 4) return 3 + symbol;
    const extra = (symbol >> 2) - 1;
    return 3 + ((4 + (symbol & 3)) << extra) + this.input.bits(extra);
  }

  /** @param {number} symbol */
  readDistance(symbol) {
    if (symbol > 29) badZlib("has an unknown distance");
    if (symbol < 2) return 1 + symbol;
    const extra = (symbol >> 1) - 1;
    return 1 + ((2 + (symbol & 1)) << extra) + this.input.bits(extra);
  }

  /**
   * @param {number} length
   * @param {number} distance
   */
  copy(length, distance) {
    if (distance > this.size) badZlib("refers to bytes before its start");
    const start = this.extend(length);
    const { output, size } = this;
    for (let at = start; at < size; at++) output[at] = output[at - distance];
  }

  /**
   * Makes room for `length` more bytes, which may replace `output`, and says where they go.
   * @param {number} length
   */
  extend(length) {
    this.size += length;
    this.checkSize(this.size);
    if (this.size > this.output.length) {
      const larger = allocate(Uint8Array, 2 * this.size);
      larger.set(this.output);
      this.output = larger;
    }
    return this.size - length;
  }
}
