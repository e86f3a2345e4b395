// Symbols, and the rows that learn from them (13.3). A vector holds eight lanes.

import { LANES, bitLength, clamp } from "./memory";
import { raw, slot, take } from "./rans";

const TOTAL = 32752;
/** This holds the start of each symbol, and then the end of the last. */
const STARTS = memory.data(48, 16);
const FIRST = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 15, 19, 27, 43, 75]);
const EXTRA = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6]);

@inline export function hash(key: i32, it: i32): i32 {
  return (key + it) * <i32>0x9e3779b1;
}

@inline export function median(a: i32, b: i32, c: i32): i32 {
  return clamp(a + b - c, min(a, b), max(a, b));
}

@inline export function magnitude(a: i32): i32 {
  return min(bitLength(abs(a)), 7);
}

@inline export function signed(a: i32): i32 {
  const size = min(bitLength(abs(a) - 1) + 1, 7);
  return select(7, select(7 + size, 7 - size, a > 0), a == 0);
}

/** Loads the eight lanes from lane `first` on. */
@inline export function lanesAt(first: i32): v128 {
  return v128.load(first << 1, LANES);
}

@inline export function setLanes(first: i32, lanes: v128): void {
  v128.store(first << 1, lanes, LANES);
}

/** Gives each lane the number of its symbol, in the first or the second half of a row. */
@inline function symbolsFrom(first: i32): v128 {
  return first == 0 ? i16x8(0, 1, 2, 3, 4, 5, 6, 7) : i16x8(8, 9, 10, 11, 12, 13, 14, 15);
}

/** Sums eight lanes of some rows, and takes the penalty from the excluded symbols. */
@inline function oddsOf(
  rows: i32, a: i32, b: i32, c: i32, d: i32, e: i32, excluded: i32, penalty: i32,
): v128 {
  let odds = lanesAt(a);
  if (rows > 1) odds = i16x8.add_sat_s(odds, lanesAt(b));
  if (rows > 2) odds = i16x8.add_sat_s(odds, lanesAt(c));
  if (rows > 3) odds = i16x8.add_sat_s(odds, lanesAt(d));
  if (rows > 4) odds = i16x8.add_sat_s(odds, lanesAt(e));
  if (penalty == 0) return odds;
  const bit = i16x8(1, 2, 4, 8, 16, 32, 64, 128);
  const isExcluded = i16x8.eq(v128.and(i16x8.splat(<i16>excluded), bit), bit);
  return i16x8.sub_sat_s(odds, v128.and(isExcluded, i16x8.splat(<i16>penalty)));
}

/** Puts the greatest lane into all lanes. */
@inline function greatestOf(odds: v128): v128 {
  odds = i16x8.max_s(odds, v128.shuffle<i32>(odds, odds, 2, 3, 0, 1));
  odds = i16x8.max_s(odds, v128.shuffle<i32>(odds, odds, 1, 0, 3, 2));
  return i16x8.max_s(odds, v128.shuffle<i16>(odds, odds, 1, 0, 3, 2, 5, 4, 7, 6));
}

/**
 * Lanes cannot be shifted by different amounts, so each is multiplied by a power of two from a
 * table. One table serves the exponents below 7, and the other the rest.
 */
@inline function weightsOf(odds: v128, greatest: v128, top: i16): v128 {
  const below = i16x8.max_s(i16x8.sub_sat_s(odds, greatest), i16x8.splat(-8192));
  const e = i16x8.add(i16x8.shr_s(below, 2), i16x8.splat(top));
  const mantissa = v128.or(v128.and(e, i16x8.splat(127)), i16x8.splat(128));
  const exponent = v128.or(i16x8.shr_s(e, 7), i16x8.splat(-256));
  const small = i8x16.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, 0, 0, 0, 0, 0, 0, 0, 0, 0), exponent);
  const large = i8x16.swizzle(i8x16(0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 0, 0, 0, 0), exponent);
  return i16x8.add(i16x8.shr_u(i16x8.mul(mantissa, small), 7), i16x8.mul(mantissa, large));
}

/** Gives each lane the sum of itself and of the lanes before it. */
@inline function runningSums(lanes: v128): v128 {
  lanes = i16x8.add(lanes, i64x2.shl(lanes, 16));
  lanes = i16x8.add(lanes, i64x2.shl(lanes, 32));
  const fourth = i8x16(-1, -1, -1, -1, -1, -1, -1, -1, 6, 7, 6, 7, 6, 7, 6, 7);
  return i16x8.add(lanes, i8x16.swizzle(lanes, fourth));
}

/** Works out `lanes * factor >> 16`, where the factor has up to 21 bits. */
@inline function scaled(lanes: v128, factor: i32): v128 {
  const low = i16x8.splat(<i16>factor);
  const first = i32x4.shr_u(i32x4.extmul_low_i16x8_u(lanes, low), 16);
  const second = i32x4.shr_u(i32x4.extmul_high_i16x8_u(lanes, low), 16);
  const whole = i16x8.mul(lanes, i16x8.splat(<i16>(factor >> 16)));
  return i16x8.add(whole, i16x8.narrow_i32x4_u(first, second));
}

/** Every rate is even, so the rounding product of 15 bits gives `error * rate + 32768 >> 16`. */
@inline function learn(row: i32, errors: v128, rate: i16): void {
  setLanes(row, i16x8.add_sat_s(lanesAt(row), i16x8.q15mulr_sat_s(errors, i16x8.splat(rate >> 1))));
}

@inline function errorsOf(weights: v128, factor: i32, first: i32, symbol: i32): v128 {
  const isSymbol = i16x8.eq(symbolsFrom(first), i16x8.splat(<i16>symbol));
  return i16x8.sub(v128.and(isSymbol, i16x8.splat(<i16>TOTAL)), scaled(weights, factor));
}

/** Takes the interval of a symbol from `STARTS`. */
@inline function takeSymbol(symbol: i32): void {
  const start = <i32>load<u16>(symbol << 1, STARTS);
  take(start, <i32>load<u16>(symbol << 1, STARTS + 2) - start);
}

/** Decodes a symbol from up to four rows of 8 lanes, which share one rate. */
@inline export function mixed8(
  rows: i32, rate: i16, excluded: i32, a: i32, b: i32 = 0, c: i32 = 0, d: i32 = 0,
): i32 {
  const odds = oddsOf(rows, a, b, c, d, 0, excluded, 32767);
  const weights = weightsOf(odds, greatestOf(odds), 1535), sums = runningSums(weights);
  const factor = <i32>(<u32>(TOTAL << 16) / <u32>i16x8.extract_lane_u(sums, 7));
  const starts = i16x8.add(scaled(i16x8.sub(sums, weights), factor), symbolsFrom(0));
  v128.store(STARTS, starts);
  store<u16>(STARTS, 32768, 16);
  const symbol = ctz(i16x8.bitmask(i16x8.gt_s(starts, i16x8.splat(<i16>slot()))) | 256) - 1;
  takeSymbol(symbol);

  const errors = errorsOf(weights, factor, 0, symbol);
  learn(a, errors, rate);
  if (rows > 1) learn(b, errors, rate);
  if (rows > 2) learn(c, errors, rate);
  if (rows > 3) learn(d, errors, rate);
  return symbol;
}

/** Decodes a symbol from up to five rows of 16 lanes. `rateA` is also b's, and `rateD` also e's. */
@inline export function mixed16(
  rows: i32, rateA: i16, rateC: i16, rateD: i16, excluded: i32, penalty: i32,
  a: i32, b: i32 = 0, c: i32 = 0, d: i32 = 0, e: i32 = 0,
): i32 {
  const lowOdds = oddsOf(rows, a, b, c, d, e, excluded, penalty);
  const highOdds = oddsOf(rows, a + 8, b + 8, c + 8, d + 8, e + 8, excluded >> 8, penalty);
  const greatest = greatestOf(i16x8.max_s(lowOdds, highOdds));
  const low = weightsOf(lowOdds, greatest, 1407), high = weightsOf(highOdds, greatest, 1407);
  const lowSums = runningSums(low);
  const lowTotal = v128.shuffle<i16>(lowSums, lowSums, 7, 7, 7, 7, 7, 7, 7, 7);
  const highSums = i16x8.add(runningSums(high), lowTotal);
  const factor = <i32>(<u32>(TOTAL << 16) / <u32>i16x8.extract_lane_u(highSums, 7));
  const lowStarts = i16x8.add(scaled(i16x8.sub(lowSums, low), factor), symbolsFrom(0));
  const highStarts = i16x8.add(scaled(i16x8.sub(highSums, high), factor), symbolsFrom(8));
  const slots = i16x8.splat(<i16>slot());
  const symbol = pick(lowStarts, highStarts, slots);

  const lowErrors = errorsOf(low, factor, 0, symbol);
  const highErrors = errorsOf(high, factor, 8, symbol);
  learn16(a, lowErrors, highErrors, rateA);
  if (rows > 1) learn16(b, lowErrors, highErrors, rateA);
  if (rows > 2) learn16(c, lowErrors, highErrors, rateC);
  if (rows > 3) learn16(d, lowErrors, highErrors, rateD);
  if (rows > 4) learn16(e, lowErrors, highErrors, rateD);
  return symbol;
}

@inline function learn16(row: i32, lowErrors: v128, highErrors: v128, rate: i16): void {
  learn(row, lowErrors, rate);
  learn(row + 8, highErrors, rate);
}

/** Finds the last of 16 symbols whose start is at most the slot, and takes its interval. */
@inline function pick(low: v128, high: v128, slots: v128): i32 {
  v128.store(STARTS, low);
  v128.store(STARTS, high, 16);
  store<u16>(STARTS, 32768, 32);
  const isPast = i8x16.narrow_i16x8_s(i16x8.gt_s(low, slots), i16x8.gt_s(high, slots));
  const symbol = ctz(i8x16.bitmask(isPast) | 65536) - 1;
  takeSymbol(symbol);
  return symbol;
}

@inline export function cumulative(row: i32): i32 {
  const low = lanesAt(row), high = lanesAt(row + 8), slots = i16x8.splat(<i16>slot());
  setLanes(row, moved(low, slots, 0));
  setLanes(row + 8, moved(high, slots, 8));
  return pick(low, high, slots);
}

/** Starts ascend, so those past the slot are those of the symbols after the decoded one. */
@inline function moved(starts: v128, slots: v128, first: i32): v128 {
  const isAfter = i16x8.gt_s(starts, slots);
  const targets = i16x8.add(v128.and(isAfter, i16x8.splat(<i16>TOTAL)), symbolsFrom(first));
  return i16x8.add(starts, i16x8.shr_s(i16x8.sub(targets, starts), 7));
}

@inline export function flag(lane: i32): bool {
  const size = <i32>load<i16>(lane << 1, LANES), isSet = slot() < size;
  take(select(0, size, isSet), select(size, 32768 - size, isSet));
  store<i16>(lane << 1, size + ((select(32736, 32, isSet) - size) >> 5), LANES);
  return isSet;
}

/** Decodes the residual of a sample of 8 bits. */
@inline export function residual(token: i32, scale: i32): i32 {
  let m = token;
  if (token == 15) {
    m = raw(8);
  } else if (token > 6 || scale > 0) {
    m = (<i32>load<u8>(token, FIRST) << scale) + raw(<i32>load<u8>(token, EXTRA) + scale);
  }
  return (m >> 1) ^ -(m & 1);
}
