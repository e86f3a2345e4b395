// rANS (13.2).

import { Fault, refuse } from "./memory";

const LEAST_STATE: u64 = 1 << 23;

let state: u64 = 0;
let end: usize = 0;
/** The address of the next byte of the stream. */
export let at: usize = 0;

export function startStream(start: usize, length: i32): void {
  at = start;
  end = start + length;
}

export function endStream(): void {
  if (at < end) refuse(Fault.LeftOver);
}

export function startState(): void {
  if (at + 5 > end) refuse(Fault.Short);
  state = <u64>load<u32>(at) | (<u64>load<u8>(at, 4) << 32);
  at += 5;
  if (state < LEAST_STATE || state >> 39) refuse(Fault.State);
}

export function endState(): void {
  if (state != LEAST_STATE) refuse(Fault.End);
}

@inline export function slot(): i32 {
  return <i32>state & 32767;
}

@inline export function take(start: i32, size: i32): void {
  let next = <u64>size * (state >> 15) + <u64>(slot() - start);
  if (next < LEAST_STATE) {
    if (at + 2 > end) refuse(Fault.Short);
    next = (next << 16) | <u64>load<u16>(at);
    at += 2;
  }
  state = next;
}

/** Reads at most 15 bits, which is all that a tile with 8-bit samples asks for at once. */
@inline export function raw(k: i32): i32 {
  const spare = 15 - k, r = slot() >> spare;
  take(r << spare, 1 << spare);
  return r;
}
