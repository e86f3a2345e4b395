// The kernel: the frames of one tile in the quick coding, as WebAssembly with SIMD (13.4).
//
// This folder is AssemblyScript. Most files are twins of those with their names in
// src/decoder/quick/, without planes of 16 bits and without stacks. `kernel-tile.js` calls what
// this file exports. The build makes "./tables" from the numbers in `tables.js`.

import { CELL, Kind, cellAt, cells, columns, decodeMap, kindOf, offsetOf, startMap } from "./map";
import { Fault, H, W, filler, refuse, reserve } from "./memory";
import { at, endState, endStream, startState, startStream } from "./rans";
import { decodeSmooth, startSmooth } from "./smooth";
import { decodeSpelled, markSmooth, startRow, startSpelled } from "./spelled";

export { BY_NEIGHBOUR, GUESSES, LANES, LATEST, OLDER, SIMILAR, THIRDS, setForm } from "./memory";

/** The caller copies the stream to this address. */
export let stream: usize = 0;
/** The address of pixel 0 of the present frame. */
export let origin: usize = 0;
/** `takeValues` leaves the values of a row at this address. */
export let values: usize = 0;
/** A run is the column at which it ends, and then its offset or minus its kind. */
let runs: usize = 0;
let expectedCells: i64 = 0;

/**
 * Makes room for a tile, after `setForm`. `before` is how many pixels of sources or of the previous
 * frame come before the present one.
 */
export function startTile(streamLength: i32, itsCells: u32, before: i32): void {
  expectedCells = <i64>itsCells;
  stream = reserve(streamLength);
  startStream(stream, streamLength);
  startMap();
  startSpelled();
  startSmooth();
  values = reserve(4 * W);
  runs = reserve(8 * columns);
  const margin = 4 * (3 * W + 1), first = reserve(margin + 4 * (before + W * H));
  origin = first + margin + 4 * before;
  for (let k = 0; k < margin; k += 4) {
    store<i32>(first + k, filler);
    store<i32>(origin - margin + k, filler);
  }
}

/** The arguments are those of `CellMap.decode`. */
export function startFrame(reach: i32, usualOffset: i32): void {
  startState();
  decodeMap(reach, usualOffset);
  if (cells > expectedCells) refuse(Fault.Cells);
}

/** Decodes a row of cells, and says how many bytes of the stream have been read in all. */
export function decodeCells(cy: i32): i32 {
  findRuns(cy);
  for (let y = 4 * cy, end = min(y + 4, H); y < end; y++) decodeRow(y);
  if (4 * cy + 4 >= H) endState();
  return <i32>(at - stream);
}

export function takeValues(y: i32, shift: i32, mask: i32): void {
  const masks = i32x4.splat(mask), row = origin + 4 * y * W;
  for (let k = 0, end = 4 * W; k < end; k += 16) {
    v128.store(values + k, v128.and(i32x4.shr_s(v128.load(row + k), shift), masks));
  }
}

export function finish(): void {
  if (cells != expectedCells) refuse(Fault.Cells);
  endStream();
}

/** Joins the neighbours in a row of cells that are decoded alike. */
function findRuns(cy: i32): void {
  for (let x = 0, cell = cellAt(0, cy), run = runs - 8, last = 0; x < W; x += 4, cell += CELL) {
    const kind = kindOf(cell);
    let offset = kind >= Kind.Spelled ? -kind : offsetOf(cell);
    if (kind == Kind.FromLeft) offset = 1;
    else if (kind == Kind.FromAbove) offset = W;
    if (offset != last) {
      run += 8;
      store<i32>(run, (last = offset), 4);
    }
    store<i32>(run, min(x + 4, W));
  }
}

function decodeRow(y: i32): void {
  const start = origin + 4 * y * W;
  startRow(y);
  for (let left = 0, run = runs; left < W; run += 8) {
    const right = load<i32>(run), offset = load<i32>(run, 4), first = start + 4 * left;
    if (offset == -Kind.Spelled) {
      decodeSpelled(first, left, right, y);
    } else if (offset == -Kind.Smooth) {
      decodeSmooth(first, left, right, y);
      markSmooth(left, right);
    } else {
      copy(first, start + 4 * right, 4 * offset);
    }
    left = right;
  }
}

/** At the end of a row this writes up to three pixels of the next, which are decoded later. */
@inline function copy(to: usize, end: usize, distance: i32): void {
  if (distance == 4) {
    for (const pixels = v128.load32_splat(to - 4); to < end; to += 16) v128.store(to, pixels);
  } else if (distance >= 16) {
    for (; to < end; to += 16) v128.store(to, v128.load(to - distance));
  } else {
    for (; to < end; to += 4) store<i32>(to, load<i32>(to - distance));
  }
}
