// The map (13.5).

import { Fault, H, W, bitLength, clamp, refuse, reserve } from "./memory";
import { raw } from "./rans";
import { mixed16, mixed8 } from "./symbols";
import {
  ALIGNMENT, BLOCK_BY_CLASSES, BLOCK_BY_KINDS, BLOCK_BY_PLACE, RECENT_OFFSET, RECENT_RISE,
  RISE_LENGTH, RUN_LENGTH,
} from "./tables";

export const enum Kind {
  Split, FromLeft, FromAbove, WestOffset, NorthOffset, OtherOffset, Spelled, Smooth,
}

/** A cell has its offset in four bytes, then a byte for its kind and one for its height. */
export const CELL = 8;
const CLASS = memory.data<u8>([0, 0, 1, 2, 2, 2, 3, 3]);
const OFFSETS = memory.data(4 * 15, 4);
const RISES = memory.data(4 * 7, 4);

/** The grid has a border of cells that stay 0. */
let grid: usize = 0;
export let columns = 0;
let rows = 0;
/** The bytes of a row of the grid. */
export let stride = 0;
/** The cells of kinds 6 and 7 in all frames so far. */
export let cells: i64 = 0;
let reach = 0, usualOffset = 0, wasNew = 0, wasAligned = 0;

export function startMap(): void {
  columns = (W + 3) >> 2;
  rows = (H + 3) >> 2;
  stride = CELL * (columns + 2);
  grid = reserve(stride * (rows + 2));
  cells = 0;
  wasNew = wasAligned = 0;
  memory.fill(OFFSETS, 0, 4 * 15);
  memory.fill(RISES, 0, 4 * 7);
}

@inline export function cellAt(cx: i32, cy: i32): usize {
  return grid + (cy + 1) * stride + (cx + 1) * CELL;
}

@inline export function offsetOf(cell: usize): i32 {
  return load<i32>(cell);
}

@inline export function kindOf(cell: usize): i32 {
  return <i32>load<u8>(cell, 4);
}

@inline export function heightOf(cell: usize): i32 {
  return <i32>load<u8>(cell, 5);
}

@inline function classOf(cell: usize): i32 {
  return <i32>load<u8>(kindOf(cell), CLASS);
}

@inline export function reaches(offset: i32, i: i32): bool {
  return offset > 0 && offset - i <= reach;
}

/** The arguments are those of `CellMap.decode`. */
export function decodeMap(itsReach: i32, itsUsualOffset: i32): void {
  reach = itsReach;
  usualOffset = itsUsualOffset;
  memory.fill(grid, 0, stride * (rows + 2));
  block(0, 0, bitLength(max(W, H) - 1));
}

function block(x: i32, y: i32, h: i32): void {
  if (x >= W || y >= H) return;
  const cx = x >> 2, cy = y >> 2, cell = cellAt(cx, cy), A = cell - CELL, B = cell - stride;
  const wide = min(1 << (h - 2), columns - cx), tall = min(1 << (h - 2), rows - cy);
  const west = offsetOf(A) || usualOffset, north = offsetOf(B);
  const noWest = i32(west == 0), noNorth = i32(north == 0 || north == west);

  const level = min(h - 2, 7);
  const place = ((x >> h) & 1) + 2 * ((y >> h) & 1) + 36 * noWest + 72 * noNorth +
    4 * clamp(heightOf(A) - h + 1, 0, 2) + 12 * clamp(heightOf(B) - h + 1, 0, 2);
  const k = kindOf(B + CELL);
  const classes = classOf(B - CELL) + 4 * classOf(A + (tall - 1) * stride) +
    16 * classOf(B + (wide - 1) * CELL) +
    (level > 0 ? 256 + 64 * min(level - 1, 3) : 64 * (i32(k >= 1) + i32(k >= 2) + i32(k >= 6)));
  const kind = mixed8(
    3, 120, i32(h == 2) | (noWest << Kind.WestOffset) | (noNorth << Kind.NorthOffset),
    BLOCK_BY_KINDS + 8 * (64 * level + 8 * kindOf(A) + kindOf(B)),
    BLOCK_BY_PLACE + 8 * (144 * min(level, 2) + place),
    BLOCK_BY_CLASSES + 8 * classes,
  );

  if (kind == Kind.Split) {
    if (h == 2) refuse(Fault.Split);
    const half = 1 << (h - 1);
    for (let q = 0; q < 4; q++) block(x + half * (q & 1), y + half * (q >> 1), h - 1);
    return;
  }
  let offset = kind <= Kind.FromAbove && level >= 2 ? 0 : west || north;
  if (kind >= Kind.Spelled) {
    cells += wide * tall;
  } else if (kind >= Kind.WestOffset) {
    if (kind == Kind.OtherOffset) offset = otherOffset(min(level, 3));
    else offset = kind == Kind.WestOffset ? west : north;
    if (!reaches(offset, y * W + x)) refuse(Fault.Offset);
  }
  const fields = <u64>(<u32>offset) | (<u64>(kind | (h << 8)) << 32);
  for (let row = cell, last = cell + tall * stride; row < last; row += stride) {
    for (let at = row, end = row + wide * CELL; at < end; at += CELL) store<u64>(at, fields);
  }
}

function oneOf8(row: i32): i32 {
  return mixed8(1, 180, 0, row);
}

function oneOf16(row: i32): i32 {
  return mixed16(1, 180, 0, 0, 0, 0, row);
}

function otherOffset(level: i32): i32 {
  const place = oneOf16(RECENT_OFFSET + 16 * (level + 4 * wasNew));
  wasNew = i32(place == 15);
  const offset = wasNew ? newOffset(level) : load<i32>(place << 2, OFFSETS);
  promote(OFFSETS, min(place, 14), offset);
  return offset;
}

function newOffset(level: i32): i32 {
  const zeros = oneOf8(ALIGNMENT + 8 * (2 * level + wasAligned));
  wasAligned = i32(zeros > 0);
  const place = oneOf8(RECENT_RISE + 8 * level);
  const rise = place == 7
    ? readNumber(RISE_LENGTH + 16 * level) << zeros
    : load<i32>(place << 2, RISES);
  promote(RISES, min(place, 6), rise);
  const run = readNumber(RUN_LENGTH + 16 * min(bitLength(rise), 15)) << zeros;
  const isLeft = rise == 0 || (run > 0 && raw(1) == 1);
  // An offset that needs more than 31 bits never reaches, and nor does the one that it is cut to.
  return <i32>min<i64>(<i64>rise * W + (isLeft ? run : -run), i32.MAX_VALUE);
}

function readNumber(row: i32): i32 {
  const length = oneOf16(row);
  return length < 2 ? length : (1 << (length - 1)) + raw(length - 1);
}

function promote(list: usize, place: i32, number: i32): void {
  for (let at = list + (place << 2); at > list; at -= 4) store<i32>(at, load<i32>(at - 4));
  store<i32>(list, number);
}
