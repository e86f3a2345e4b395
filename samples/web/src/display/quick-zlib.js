// Filters and compresses the rows of a PNG in one quick pass, for a picture that is only shown.
//
// Each pixel has the one above it subtracted, and runs of equal differences become matches in
// deflate's fixed code. That leaves little of a screenshot, and takes less time than it would to
// checksum the plain rows and to hand them to the browser.

import { bitLength } from "../decoder/notation.js";
import { bigEndian } from "./png-chunks.js";

const UP_FILTER = 2;
const END_OF_BLOCK = 256;
const LEAST_MATCH = 3;
const MOST_MATCH = 258;
const ADLER_MODULUS = 65521;
const HIGH_BITS = 0x80808080 | 0;
/** These bits start a zlib stream, and then its last block, which is in the fixed code. */
const START = { bytes: [0x78, 0x01], bits: 0b011, count: 3 };

/**
 * Packs a codeword as 32 times its bits, in the order in which they are written, plus its length.
 * @param {number} bits
 * @param {number} length
 */
function codeword(bits, length) {
  let reversed = 0;
  for (let k = 0; k < length; k++) reversed = (reversed << 1) | ((bits >> k) & 1);
  return (reversed << 5) | length;
}

const SYMBOLS = Int32Array.from({ length: 286 }, (_, symbol) => {
  if (symbol < 144) return codeword(48 + symbol, 8);
  if (symbol < 256) return codeword(256 + symbol, 9);
  return symbol < 280 ? codeword(symbol - 256, 7) : codeword(symbol - 88, 8);
});

/** For each length of a match, this has its symbol's codeword and then its extra bits. */
const LENGTHS = Int32Array.from({ length: MOST_MATCH + 1 }, (_, length) => {
  if (length === MOST_MATCH) return SYMBOLS[285];
  const over = Math.max(0, length - LEAST_MATCH), extra = Math.max(0, bitLength(over) - 3);
  const word = SYMBOLS[257 + 4 * extra + (over >> extra)];
  return word + ((over & ((1 << extra) - 1)) << (5 + (word & 31))) + extra;
});

const DISTANCES = Int32Array.from({ length: 5 }, (_, distance) => codeword(distance - 1, 5));

/**
 * @param {Iterable<Uint8ClampedArray>} strips Whole rows, in RGBA.
 * @param {number} width
 * @param {number[]} samples Which of the four of a pixel to keep.
 * @returns {ArrayLike<number>[]} The pieces of a zlib stream.
 */
export function quickZlib(strips, width, samples) {
  const writer = new RowWriter(width, samples), pieces = [];
  for (const { buffer, byteOffset, length } of strips) {
    pieces.push(writer.strip(new Int32Array(buffer, byteOffset, length / 4)));
  }
  return [START.bytes, ...pieces, writer.finish(), bigEndian(writer.high * 65536 + writer.low)];
}

class RowWriter {
  /**
   * @param {number} width
   * @param {number[]} samples
   */
  constructor(width, samples) {
    this.width = width;
    this.shifts = Int32Array.from(samples, (sample) => 8 * sample);
    /** @type {Int32Array} */
    this.lastRow = new Int32Array(width);
    this.output = new DataView(new ArrayBuffer(0));
    this.at = 0;
    this.held = START.bits;
    this.count = START.count;
    // These are the two sums of the Adler-32.
    this.low = 1;
    this.high = 0;
  }

  /** @param {Int32Array} pixels */
  strip(pixels) {
    // No byte takes more than 9 bits.
    const { width } = this, room = 5 * pixels.length + 2 * (pixels.length / width) + 8;
    if (this.output.byteLength < room) this.output = new DataView(new ArrayBuffer(room));
    this.at = 0;
    for (let start = 0; start < pixels.length; start += width) {
      const row = pixels.subarray(start, start + width);
      this.row(row, this.lastRow);
      this.lastRow = row;
    }
    return this.written();
  }

  finish() {
    this.at = 0;
    this.put(SYMBOLS[END_OF_BLOCK]);
    this.put(codeword(0, -this.count & 7));
    return this.written();
  }

  written() {
    return new Uint8Array(this.output.buffer.slice(0, this.at));
  }

  /**
   * @param {Int32Array} row
   * @param {Int32Array} above
   */
  row(row, above) {
    this.put(SYMBOLS[UP_FILTER]);
    const { shifts } = this, step = shifts.length, width = row.length;
    let low = (this.low + UP_FILTER) % ADLER_MODULUS, high = (this.high + low) % ADLER_MODULUS;
    for (let x = 0; x < width; ) {
      const start = x, change = difference(row[x], above[x]);
      if (change === 0) {
        x = endOfSame(row, above, x + 1);
        const length = (x - start) * step;
        this.put(SYMBOLS[0]);
        for (let left = this.matches(length - 1, 1); left > 0; left--) this.put(SYMBOLS[0]);
        high = ((high + (length % ADLER_MODULUS) * low) % ADLER_MODULUS) | 0;
        continue;
      }

      // One pixel adds `total` to the low sum. To the high one it adds `weighted`, and low sums.
      let total = 0, weighted = 0;
      for (let k = 0; k < step; k++) {
        const byte = (change >> shifts[k]) & 255;
        this.put(SYMBOLS[byte]);
        weighted += total += byte;
      }
      do {
        high = (high + step * low + weighted) % ADLER_MODULUS;
        low = (low + total) % ADLER_MODULUS;
        x++;
      } while (x < width && difference(row[x], above[x]) === change);
      for (let left = this.matches((x - start - 1) * step, step); left > 0; left--) {
        this.put(SYMBOLS[(change >> shifts[(2 * step - left) % step]) & 255]);
      }
    }
    this.low = low;
    this.high = high;
  }

  /**
   * Repeats bytes from so far back, and says how many are left, which are too few for a match.
   * @param {number} length
   * @param {number} distance
   */
  matches(length, distance) {
    while (length >= LEAST_MATCH) {
      const taken = Math.min(length, MOST_MATCH);
      this.put(LENGTHS[taken]);
      this.put(DISTANCES[distance]);
      length -= taken;
    }
    return length;
  }

  /** @param {number} word As `codeword` gives it. */
  put(word) {
    const { output, at } = this, held = this.held | ((word >> 5) << this.count);
    const count = this.count + (word & 31);
    output.setUint16(at, held, true);
    this.at = at + (count >> 3);
    this.held = held >> (count & 24);
    this.count = count & 7;
  }
}

/**
 * Finds the next column at which a row differs from the one above it, or else the row's end.
 * @param {Int32Array} row
 * @param {Int32Array} above
 * @param {number} x
 */
function endOfSame(row, above, x) {
  const width = row.length;
  for (; x + 4 <= width; x += 4) {
    const changes = (row[x] ^ above[x]) | (row[x + 1] ^ above[x + 1]) |
      (row[x + 2] ^ above[x + 2]) | (row[x + 3] ^ above[x + 3]);
    if (changes !== 0) break;
  }
  while (x < width && row[x] === above[x]) x++;
  return x;
}

/** @type {(a: number, b: number) => number} It subtracts each of four bytes on its own. */
const difference = (a, b) => ((a | HIGH_BITS) - (b & ~HIGH_BITS)) ^ ((a ^ ~b) & HIGH_BITS);
