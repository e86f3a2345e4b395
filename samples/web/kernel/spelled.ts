// Spelled pixels (13.6).

import { newColour, startColours } from "./colours";
import { CELL, cellAt, columns, heightOf, kindOf, offsetOf, reaches, stride } from "./map";
import { GUESSES, W, bits, filler, pixelAt, reserve } from "./memory";
import { flag, hash, mixed8 } from "./symbols";
import { FLAT, PIXEL_BY_GUESSES, PIXEL_BY_MAP, PIXEL_BY_SHAPE, PIXEL_BY_SYMBOLS } from "./tables";

const NEW_COLOUR = 7;
const COARSE = memory.data<u8>([0, 0, 1, 1, 1, 1, 2, 2]);
const CANDIDATES = memory.data(32, 16);

/** Each of the two rows follows a 0, which is its column -1. */
let symbols: usize = 0;
let own: usize = 0, above: usize = 0, allDiffers: usize = 0;
let other = 0;

export function startSpelled(): void {
  symbols = reserve(2 * (W + 1));
  memory.fill(symbols, 0, 2 * (W + 1));
  allDiffers = reserve(columns);
  other = filler;
  startColours();
}

export function startRow(y: i32): void {
  own = symbols + 1 + (y & 1) * (W + 1);
  above = symbols + 1 + (~y & 1) * (W + 1);
  memory.fill(own, 0, W);
}

/** Notes that some pixels of this row are smooth. */
export function markSmooth(left: i32, right: i32): void {
  for (let x = left; x < right; x++) store<u8>(own + x, NEW_COLOUR);
}

@inline function coarse(cell: usize): i32 {
  return <i32>load<u8>(kindOf(cell), COARSE);
}

/** Decodes one row of some cells that lie side by side. `at` is the address of its first pixel. */
export function decodeSpelled(at: usize, left: i32, right: i32, y: i32): void {
  const width = W;
  for (let x = left, cell = cellAt(x >> 2, y >> 2); x < right; cell += CELL) {
    const cx = x >> 2, offset = offsetOf(cell);
    const d = offset != 1 && reaches(offset, y * width + x) ? offset : 2 * width;
    const around = coarse(cell + CELL) + 3 * coarse(cell + stride);
    let differs = y & 3 ? <i32>load<u8>(allDiffers + cx) : 3 * i32(heightOf(cell) > 2);

    for (const end = min(x + 4, right); x < end; x++, at += 4) {
      const inMap = 4 * (8 * around + 2 * (y & 3) + i32((x & 3) == 3)) + differs;
      const up = at - (width << 2), w = pixelAt(at, -1), n = pixelAt(up, 0);
      const isFlat = ((w ^ n) | (w ^ pixelAt(up, -1)) | (w ^ pixelAt(up, 1))) == 0;
      if (isFlat) {
        const lane = i32(w == pixelAt(at, -2)) + 2 * i32(w == pixelAt(up, -width)) +
          4 * i32(w == pixelAt(up, 2)) + 8 * i32(w == pixelAt(at, -d));
        if (!flag(FLAT + 16 * inMap + lane)) {
          store<i32>(at, w);
          continue;
        }
      }
      const pixel = decodePixel(at, up, x, d, inMap, i32(isFlat));
      store<i32>(at, pixel);
      differs |= i32(pixel != w) + 2 * i32(pixel != n);
    }
    store<u8>(allDiffers + cx, differs);
  }
}

@inline function classOf(p: i32, w: i32, n: i32, wide: i32): i32 {
  return select(0, select(1, 3 - i32(p == wide), p == n), p == w);
}

/** Decodes a pixel that no flag has settled. `up` is the address of the one above it. */
@inline function decodePixel(at: usize, up: usize, x: i32, d: i32, inMap: i32, isFlat: i32): i32 {
  const from = at - (d << 2), overFrom = up - (d << 2), overUp = up - (W << 2);
  const w = pixelAt(at, -1), ww = pixelAt(at, -2), source = pixelAt(from, 0);
  const nw = pixelAt(up, -1), n = pixelAt(up, 0), ne = pixelAt(up, 1), nn = pixelAt(overUp, 0);

  const start = hash(hash(0, nw), n);
  const nearKey = hash(start, w), wideKey = hash(hash(hash(hash(start, ne), nn), ww), w);
  const wideAt = GUESSES + ((wideKey >>> (32 - bits)) << 3);
  const nearAt = GUESSES + (8 << bits) + ((nearKey >>> (34 - bits)) << 3);
  const wideTag = load<i32>(wideAt), nearTag = load<i32>(nearAt);
  const hasWide = i32((wideTag ^ wideKey) >> 2 == 0), hasNear = i32((nearTag ^ nearKey) >> 2 == 0);
  const wideHits = wideTag & 3 & -hasWide, nearHits = nearTag & 3 & -hasNear;
  const wide = select(load<i32>(wideAt, 4) | filler, w, hasWide);
  const near = select(load<i32>(nearAt, 4) | filler, w, hasNear);

  const wideClass = classOf(wide, w, n, wide), nearClass = classOf(near, w, n, wide);
  const sourceClass = classOf(source, w, n, wide), last = other;
  const excluded = isFlat | (i32(n == w) << 1) | (i32(wideClass < 2) << 2) |
    (i32(nearClass < 3) << 3) | ((i32(sourceClass < 3) | i32(source == near)) << 4) |
    ((i32(ne == w) | i32(ne == n) | i32(ne == wide) | i32(ne == near) | i32(ne == source)) << 5) |
    ((i32(last == w) | i32(last == n) | i32(last == wide) | i32(last == near) |
      i32(last == source) | i32(last == ne)) << 6);

  const wideState = 4 * (hasWide + wideClass) + wideHits;
  const nearState = 4 * (hasNear + nearClass) + nearHits;
  const edge = i32(w == n) + 2 * i32(n == ne) + 4 * i32(ne == pixelAt(up, 2));
  const shape = edge + 8 * i32(w == nw) + 16 * i32(n == nw) + 32 * i32(w == ww) +
    64 * i32(n == nn) + 128 * i32(w == ne) + 256 * i32(ne == pixelAt(overUp, 1)) +
    512 * i32(nw == pixelAt(up, -2));
  const match = i32(pixelAt(from, -1) == w) + i32(pixelAt(overFrom, 0) == n) +
    (i32(pixelAt(overFrom, -1) == nw) & i32(pixelAt(overFrom, 1) == ne));
  const before = 128 * <i32>load<u8>(own + x - 1) + 16 * <i32>load<u8>(above + x);
  const symbol = mixed8(
    4, 130, excluded,
    PIXEL_BY_GUESSES + 8 * (2 * (20 * wideState + nearState) + i32(w == n)),
    PIXEL_BY_SHAPE + 8 * shape,
    PIXEL_BY_SYMBOLS + 8 * (before + 4 * sourceClass + match),
    PIXEL_BY_MAP + 8 * (8 * inMap + edge),
  );

  store<i32>(CANDIDATES, w);
  store<i32>(CANDIDATES, n, 4);
  store<i32>(CANDIDATES, wide, 8);
  store<i32>(CANDIDATES, near, 12);
  store<i32>(CANDIDATES, source, 16);
  store<i32>(CANDIDATES, ne, 20);
  store<i32>(CANDIDATES, last, 24);
  const pixel = symbol == NEW_COLOUR
    ? newColour(CANDIDATES, w, n, nw, ne, ww, nn)
    : pixelAt(CANDIDATES, symbol);

  store<u8>(own + x, symbol);
  other = select(w, last, pixel != w);
  store<i32>(wideAt, (wideKey & -4) | ((wideHits & 1) << 1) | (hasWide & i32(wide == pixel)));
  store<i32>(wideAt, select(wide, pixel, wideHits & 1), 4);
  store<i32>(nearAt, (nearKey & -4) | ((nearHits & 1) << 1) | (hasNear & i32(near == pixel)));
  store<i32>(nearAt, select(near, pixel, nearHits & 1), 4);
  return pixel;
}
