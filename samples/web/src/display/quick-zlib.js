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
    this.output = new Uint8Array(0);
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
    if (this.output.length < room) this.output = new Uint8Array(room);
    this.at = 0;
    for (let start = 0; start < pixels.length; start += width) {
      const row = pixels.subarray(start, start + width);
      this.row(row, this.lastRow);
      this.lastRow = row;
    }
    return this.output.slice(0, this.at);
  }

  finish() {
    this.at = 0;
    this.put(SYMBOLS[END_OF_BLOCK]);
    this.put(codeword(0, -this.count & 7));
    return this.output.slice(0, this.at);
  }

  /**
   * @param {Int32Array} row
   * @param {Int32Array} above
   */
  row(row, above) {
    this.put(SYMBOLS[UP_FILTER]);
    this.sum(UP_FILTER);
    for (let x = 0, width = row.length; x < width; ) {
      const start = x, change = difference(row[x], above[x]);
      x++;
      if (change === 0) {
        while (x < width && row[x] === above[x]) x++;
        this.zeros((x - start) * this.shifts.length);
      } else {
        while (x < width && difference(row[x], above[x]) === change) x++;
        this.run(change, x - start);
      }
    }
  }

  /** @param {number} length */
  zeros(length) {
    this.put(SYMBOLS[0]);
    for (let left = this.matches(length - 1, 1); left > 0; left--) this.put(SYMBOLS[0]);
    this.high = ((this.high + length * this.low) % ADLER_MODULUS) | 0;
  }

  /**
   * @param {number} change
   * @param {number} pixels
   */
  run(change, pixels) {
    const { shifts } = this, step = shifts.length;
    for (let k = 0; k < step; k++) this.put(SYMBOLS[(change >> shifts[k]) & 255]);
    for (let n = 0; n < pixels; n++) {
      for (let k = 0; k < step; k++) this.sum((change >> shifts[k]) & 255);
    }
    if (pixels === 1) return;
    for (let left = this.matches((pixels - 1) * step, step); left > 0; left--) {
      this.put(SYMBOLS[(change >> shifts[(2 * step - left) % step]) & 255]);
    }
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

  /** @param {number} byte */
  sum(byte) {
    this.low = reduced(this.low + byte);
    this.high = reduced(this.high + this.low);
  }

  /** @param {number} word As `codeword` gives it. */
  put(word) {
    const { output, at } = this, held = this.held | ((word >> 5) << this.count);
    const count = this.count + (word & 31);
    output[at] = held;
    output[at + 1] = held >> 8;
    this.at = at + (count >> 3);
    this.held = held >> (count & 24);
    this.count = count & 7;
  }
}

/** @type {(sum: number) => number} It takes a sum that is below twice the modulus. */
const reduced = (sum) => (sum < ADLER_MODULUS ? sum : sum - ADLER_MODULUS);

/** @type {(a: number, b: number) => number} It subtracts each of four bytes on its own. */
const difference = (a, b) => ((a | 0x80808080) - (b & 0x7f7f7f7f)) ^ ((a ^ ~b) & 0x80808080);
