// Smooth pixels with 8 bits in a sample (13.8). The eight taps of a channel are one vector.

import {
  LANES, THIRDS, W, bitLength, bits, channels, clamp, filler, pixelAt, reserve, shift0, shift1,
  shift2, shift3, tinted,
} from "./memory";
import { cumulative, hash, lanesAt, residual, setLanes } from "./symbols";
import { RESIDUAL_BY_ACTIVITY, RESIDUAL_BY_CACHE, WEIGHTS } from "./tables";

const FIRST_ERROR = 24;
const EAGER_PIXELS = 4096;
const NINTH_WEIGHTS = WEIGHTS + 8 * 7;
/** The bytes of one column of `errors`, which has 16 bits for each of four channels. */
const COLUMN = 8;

// These hold what each channel of the present pixel leaves for the later ones.
const TAPS = memory.data(4 * 16, 16);
const NINTH_TAPS = memory.data(4 * 4, 4);
const TOKENS = memory.data(4 * 4, 4);

/** Each of the two rows has its columns from -2 on. */
let errors: usize = 0;
/** The pixels so far, counted only until the weights stop being eager. */
let count = 0;

export function startSmooth(): void {
  const length = 2 * COLUMN * (W + 4);
  errors = reserve(length);
  for (let at = 0; at < length; at += 2) store<u16>(errors + at, FIRST_ERROR);
  count = 0;
}

/** Decodes some pixels of a row. `at` is the address of the first. */
export function decodeSmooth(at: usize, left: i32, right: i32, y: i32): void {
  let own = errors + COLUMN * ((y & 1) * (W + 4) + 2 + left);
  let above = errors + COLUMN * ((~y & 1) * (W + 4) + 2 + left);
  for (let x = left; x < right; x++, at += 4, own += COLUMN, above += COLUMN) {
    const up = at - (W << 2), overUp = up - (W << 2), isEager = count < EAGER_PIXELS;
    count += i32(isEager);
    const speed = isEager ? 16 : ((x + 5 * y) & 15) == 0 ? 17 : 0;
    const upper = v128.load(up - 8);
    const others = i32x4(pixelAt(at, -2), pixelAt(at, -1), pixelAt(overUp, 0), pixelAt(overUp, 1));

    const first = decodeSample(0, shift0, upper, others, own, above, speed, 0);
    let pixel = filler | (first << shift0);
    if (channels > 1) {
      const second = decodeSample(1, shift1, upper, others, own, above, speed, 0);
      pixel |= second << shift1;
      if (channels > 2) {
        const key = (first << 8) | second;
        pixel |= decodeSample(2, shift2, upper, others, own, above, speed, key) << shift2;
      }
      if (channels > 3) {
        pixel |= decodeSample(3, shift3, upper, others, own, above, speed, 0) << shift3;
      }
    }
    store<i32>(at, pixel);
  }
}

@inline function errorAt(column: usize, after: i32, c: i32): i32 {
  return <i32>load<u16>(column + COLUMN * after + 2 * c);
}

@inline function tapsOf(source: i32): v128 {
  return v128.load(TAPS + 16 * source);
}

@inline function ninthTapOf(source: i32): i32 {
  return load<i32>(NINTH_TAPS + 4 * source);
}

@inline function ninthWeight(row: i32): usize {
  return LANES + 2 * (NINTH_WEIGHTS + row + 1);
}

@inline function sumOf(lanes: v128): i32 {
  lanes = i32x4.add(lanes, v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(i32x4.add(lanes, v128.shuffle<i32>(lanes, lanes, 1, 0, 3, 2)), 0);
}

/** The products of some taps with a row of `Weights`, summed in pairs. */
@inline function weighted(taps: v128, row: i32): v128 {
  return i32x4.dot_i16x8_s(taps, lanesAt(WEIGHTS + 8 * row));
}

@inline function ninthProduct(source: i32, row: i32): i32 {
  return ninthTapOf(source) * <i32>load<i16>(ninthWeight(row));
}

/**
 * Decodes the sample of channel `c`, which is a constant in each copy of this function.
 * `upper` has the neighbours nww, nw, n and ne, and `others` has ww, w, nn and nne.
 * `speed` is by how many bits a push is shifted, or 0 if the weights do not learn from this pixel.
 */
@inline function decodeSample(
  c: i32, shift: i32, upper: v128, others: v128, own: usize, above: usize, speed: i32, key: i32,
): i32 {
  const activity = 8 * (errorAt(own, -1, c) + errorAt(above, 0, c)) +
    4 * (errorAt(above, -1, c) + errorAt(above, 1, c)) +
    3 * (errorAt(own, -2, c) + errorAt(above, 2, c));
  const a = (activity >> 4) + 4, doublings = bitLength(a) - 3;
  const level = 4 * min(doublings, 4) + ((a >> doublings) & 3), scale = clamp(doublings - 4, 0, 4);

  const mask = i32x4.splat(255);
  const V = i16x8.narrow_i32x4_u(
    v128.and(i32x4.shr_u(upper, shift), mask), v128.and(i32x4.shr_u(others, shift), mask),
  );
  const Vn = <i32>i16x8.extract_lane_u(V, 2), Vw = <i32>i16x8.extract_lane_u(V, 5);
  let base = (Vw + Vn) >> 1, taps = i16x8.shl(i16x8.sub(V, i16x8.splat(<i16>base)), 4);
  if ((c == 1 || c == 2) && tinted) {
    taps = i16x8.sub(taps, tapsOf(0));
    base += ninthTapOf(0) >> 4;
  }
  v128.store(TAPS + 16 * c, taps);

  const ownRow = c == 0 ? 0 : c == 1 ? 2 : c == 2 ? 5 : 6;
  let products = weighted(taps, ownRow), sum = 8192, detail = 0;
  if (c == 1) {
    products = i32x4.add(products, weighted(tapsOf(0), 1));
    sum += ninthProduct(0, 1);
    detail = min(load<i32>(TOKENS), 7);
  } else if (c == 2) {
    products = i32x4.add(products, i32x4.add(weighted(tapsOf(0), 3), weighted(tapsOf(1), 4)));
    sum += ninthProduct(0, 3) + ninthProduct(1, 4);
    detail = min(((load<i32>(TOKENS) >> 1) + 2 * load<i32>(TOKENS, 4)) >> 1, 7);
  } else {
    const Vnw = <i32>i16x8.extract_lane_u(V, 1), Vne = <i32>i16x8.extract_lane_u(V, 3);
    detail = i32(Vw == Vn) | (i32(Vn == Vne) << 1) | (i32(Vn == Vnw) << 2);
  }
  const fine = clamp((base << 3) + ((sum + sumOf(products)) >> 14), 0, 255 << 3);
  const predicted = (fine + 4) >> 3, direction = ((fine & 4) >> 1) - 1;

  let row = RESIDUAL_BY_ACTIVITY + 16 * (160 * c + 8 * level + detail), known = -1;
  const third = THIRDS + ((hash(0, key) >>> (34 - bits)) << 2);
  if (c == 2) {
    const entry = load<i32>(third), state = (entry >> 8) & 3;
    if (entry >> 10 == key && state > 0) {
      known = entry & 255;
      const g = direction * (known - predicted) + 4;
      if (g >> 3 == 0 && scale == 0) {
        row = RESIDUAL_BY_CACHE + 16 * (32 * (state - 1) + 4 * g + min(level >> 2, 3));
      }
    }
  }

  const token = cumulative(row);
  const sample = (predicted + direction * residual(token, scale)) & 255;
  if (c == 2) store<i32>(third, (key << 10) | (256 << i32(known == sample)) | sample);
  store<i32>(TOKENS + 4 * c, token);
  store<i32>(NINTH_TAPS + 4 * c, (sample - base) << 4);
  const error = (sample << 3) - fine;
  store<u16>(own + 2 * c, abs(error));

  if (speed) {
    const most = min((activity >> 3) + 8, 8191);
    learn(c, ownRow, clamp(error << 2, -most, most) << speed);
  }
  return sample;
}

/** Moves the weights of all sources of a channel. */
function learn(c: i32, ownRow: i32, push: i32): void {
  for (let source = c == 3 ? 3 : 0; source <= c; source++) {
    const taps = tapsOf(source), row = ownRow - c + source, first = WEIGHTS + 8 * row;
    const damping = bitLength((sumOf(i32x4.dot_i16x8_s(taps, taps)) >> 8) + 64);
    const step = clamp(push >> damping, -32768, 32767), steps = i16x8.splat(<i16>step);
    const half = i32x4.splat(65536);
    const nudges = i16x8.narrow_i32x4_s(
      i32x4.shr_s(i32x4.add(i32x4.extmul_low_i16x8_s(taps, steps), half), 17),
      i32x4.shr_s(i32x4.add(i32x4.extmul_high_i16x8_s(taps, steps), half), 17),
    );
    setLanes(first, i16x8.add_sat_s(lanesAt(first), nudges));
    if (source < c) {
      const weight = <i32>load<i16>(ninthWeight(row)) + ((ninthTapOf(source) * step + 65536) >> 17);
      store<i16>(ninthWeight(row), clamp(weight, -32768, 32767));
    }
  }
}
