// Filters and compresses the rows of a PNG in one quick pass. `quick-zlib.js` calls this.
//
// Each pixel has the one above it subtracted, and runs of equal differences become matches in
// deflate's fixed code. That leaves little of a screenshot to checksum and to hand to the browser.

import { bitLength, freeAll, reserve } from "./memory";

const UP_FILTER = 2;
const END_OF_BLOCK = 256;
const LEAST_MATCH = 3;
const MOST_MATCH = 258;
const ADLER_MODULUS: u64 = 65521;

// A codeword is 32 times its bits, in the order in which they are written, plus its length.
const SYMBOLS = memory.data(4 * 286, 4);
/** For each length of a match, this has its symbol's codeword and then its extra bits. */
const LENGTHS = memory.data(4 * (MOST_MATCH + 1), 4);

/** The caller copies each row to this address, in RGBA. It changes from row to row. */
export let nextRow: usize = 0;
export let output: usize = 0;
let above: usize = 0, changes: usize = 0, at: usize = 0;
let width = 0, step = 0, order = 0, count = 0;
let held: u64 = 0;
/** These are the two sums of the Adler-32. */
let low: u64 = 0, high: u64 = 0;

function codeword(bits: i32, length: i32): i32 {
  let reversed = 0;
  for (let k = 0; k < length; k++) reversed = (reversed << 1) | ((bits >> k) & 1);
  return (reversed << 5) | length;
}

@inline function symbol(number: i32): i32 {
  return load<i32>(number << 2, SYMBOLS);
}

function fillTables(): void {
  for (let s = 0; s < 286; s++) {
    const word = s < 144 ? codeword(48 + s, 8)
      : s < 256 ? codeword(256 + s, 9)
      : s < 280 ? codeword(s - 256, 7) : codeword(s - 88, 8);
    store<i32>(s << 2, word, SYMBOLS);
  }
  for (let length = LEAST_MATCH; length < MOST_MATCH; length++) {
    const over = length - LEAST_MATCH, extra = max(0, bitLength(over) - 3);
    const word = symbol(257 + 4 * extra + (over >> extra));
    const rest = (over & ((1 << extra) - 1)) << (5 + (word & 31));
    store<i32>(length << 2, word + rest + extra, LENGTHS);
  }
  store<i32>(MOST_MATCH << 2, symbol(285), LENGTHS);
}

/**
 * Starts a zlib stream. A pixel keeps `samples` of its bytes, and the bytes of `itsOrder` say
 * which, or are 255. `output` gets room for `spare` bytes and for one row more.
 */
export function startRows(itsWidth: i32, samples: i32, itsOrder: i32, spare: i32): void {
  width = itsWidth;
  step = samples;
  order = itsOrder;
  freeAll();
  nextRow = reserve(4 * width);
  above = reserve(4 * width);
  changes = reserve(4 * width + 16);
  // No byte takes more than 9 bits.
  output = reserve(spare + 5 * width + 16);
  memory.fill(above, 0, 4 * width);
  fillTables();
  low = 1;
  high = 0;
  // After zlib's header, three bits start its last block, which is in the fixed code.
  store<u16>(output, 0x0178);
  at = output + 2;
  held = 0b011;
  count = 3;
}

@inline function put(word: i32): void {
  const bits = held | (<u64>(word >> 5) << count), length = count + (word & 31);
  store<u64>(at, bits);
  at += length >> 3;
  held = bits >> (length & 24);
  count = length & 7;
}

/** Repeats a pixel's bytes for so many bytes more, from the given distance. */
@inline function repeat(change: i32, length: i32, distance: i32): void {
  const distanceWord = (((distance - 1) & 1) << 9) | (((distance - 1) & 2) << 7) | 5;
  for (let taken = 0; length >= LEAST_MATCH; length -= taken) {
    taken = min(length, MOST_MATCH);
    put(load<i32>(taken << 2, LENGTHS));
    put(distanceWord);
  }
  for (; length > 0; length--) put(symbol((change >> (8 * ((2 * step - length) % step))) & 255));
}

/** Leaves the kept bytes of each pixel's difference in `changes`, and moves on by one row. */
function subtractRows(): void {
  const kept = i8x16.add_sat_u(
    i32x4.splat(order), i8x16(0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12),
  );
  const row = nextRow, upper = above, to = changes;
  for (let k = 0, end = 4 * width; k < end; k += 16) {
    v128.store(to + k, i8x16.swizzle(i8x16.sub(v128.load(row + k), v128.load(upper + k)), kept));
  }
  nextRow = upper;
  above = row;
}

/** Compresses the row at `nextRow`, and says how many bytes are now in `output`. */
export function deflateRow(): i32 {
  subtractRows();
  const end = changes + 4 * width;
  // A last entry that differs from the one before it ends every run.
  store<i32>(end, ~load<i32>(end - 4));
  put(symbol(UP_FILTER));
  let a = low + UP_FILTER, b = high + a;
  for (let x = changes; x < end; ) {
    const start = x, change = load<i32>(x), same = i32x4.splat(change);
    let others = 0;
    for (; !(others = i32x4.bitmask(i32x4.ne(v128.load(x), same))); ) x += 16;
    x += 4 * ctz(others);
    const pixels = <i32>(x - start) >> 2, n = <u64>pixels;

    // One pixel adds `total` to the low sum. To the high one it adds `weighted`, and low sums.
    let total = 0, weighted = 0;
    for (let k = 0; k < step; k++) {
      const byte = (change >> (8 * k)) & 255;
      put(symbol(byte));
      total += byte;
      weighted += total;
    }
    b += n * weighted + <u64>step * (n * a + ((n * (n - 1)) >> 1) * total);
    a += n * total;
    if (pixels > 1) repeat(change, (pixels - 1) * step, change == 0 ? 1 : step);
  }
  low = a % ADLER_MODULUS;
  high = b % ADLER_MODULUS;
  return <i32>(at - output);
}

/** Notes that the caller has taken all bytes from `output`. */
export function emptyOutput(): void {
  at = output;
}

/** Ends the stream, and says how many bytes are now in `output`. */
export function finishRows(): i32 {
  put(symbol(END_OF_BLOCK));
  put(-count & 7);
  store<u32>(at, bswap<u32>(<u32>((high << 16) | low)));
  return <i32>(at - output) + 4;
}
