// Where the state of a tile lies in memory, and the facts about the tile that never change.

import { LANE_COUNT } from "./tables";

const MOST_BITS = 16;

// These tables have the entries of those in `Caches`, with room for the most bits.
export const LANES = memory.data(2 * LANE_COUNT, 16);
export const GUESSES = memory.data(10 << MOST_BITS, 16);
export const SIMILAR = memory.data(1 << MOST_BITS, 16);
export const BY_NEIGHBOUR = memory.data(2 << MOST_BITS, 16);
export const LATEST = memory.data(1024, 16);
export const OLDER = memory.data(1024, 16);
export const THIRDS = memory.data(1 << MOST_BITS, 16);

export let W = 0, H = 0, bits = 0, channels = 0, filler = 0, tinted = false;
export let shift0 = 0, shift1 = 0, shift2 = 0, shift3 = 0;

/** The arrays whose sizes follow the tile's have been given all memory below this address. */
let used: usize = 0;

/** Starts a tile, and frees the arrays of the last. `shifts` has a byte for each channel. */
export function setForm(
  width: i32, height: i32, itsBits: i32, itsChannels: i32, shifts: i32, itsFiller: i32,
  isTinted: bool,
): void {
  W = width;
  H = height;
  bits = itsBits;
  channels = itsChannels;
  filler = itsFiller;
  tinted = isTinted;
  shift0 = shifts & 255;
  shift1 = (shifts >> 8) & 255;
  shift2 = (shifts >> 16) & 255;
  shift3 = shifts >> 24;
  freeAll();
}

export function freeAll(): void {
  used = __heap_base;
}

/** Gives the address of some bytes, which may hold anything. Whole vectors may reach past them. */
export function reserve(length: i32): usize {
  const start = (used + 15) & ~15;
  used = start + length + 16;
  const missing = <i32>(used >> 16) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) refuse(Fault.Memory);
  return start;
}

/** These are in the order of `FAULTS` in `kernel-tile.js`. */
export const enum Fault { Memory, State, Short, End, LeftOver, Split, Offset, Cells }

/** Throws, and so never returns. */
@external("host", "refuse")
export declare function refuse(fault: Fault): void;

@inline export function clamp(a: i32, least: i32, most: i32): i32 {
  return min(max(a, least), most);
}

@inline export function bitLength(a: i32): i32 {
  return 32 - clz(a);
}

/** Reads the pixel that lies so many pixels after an address. */
@inline export function pixelAt(address: usize, after: i32): i32 {
  return load<i32>(address + (after << 2));
}
