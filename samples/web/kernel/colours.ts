// New colours (13.7).

import {
  BY_NEIGHBOUR, LATEST, OLDER, SIMILAR, bits, channels, clamp, filler, pixelAt, shift0, shift1,
  shift2, shift3, tinted,
} from "./memory";
import { hash, magnitude, median, mixed16, mixed8, residual, signed } from "./symbols";
import {
  COLOUR_BY_CACHES, COLOUR_BY_DISTANCE, FOLLOWER_BY_LATEST, FOLLOWER_BY_LINE, FOLLOWER_BY_SPREAD,
  HIGH_BY_NORTH, HIGH_BY_PAIR, HIGH_BY_PLANE, HIGH_BY_SIMILAR, HIGH_BY_WEST, LOW_BY_HIGH,
  LOW_BY_NORTH, LOW_BY_PLANE, LOW_BY_SIMILAR, LOW_BY_WEST,
} from "./tables";

let last = 0, beforeLast = 0;

export function startColours(): void {
  last = beforeLast = 0;
}

/** It takes the shift of a channel. */
@inline function S(pixel: i32, shift: i32): i32 {
  return (pixel >> shift) & 255;
}

/** `candidates` is the address of the seven pixels that this one is not. */
export function newColour(
  candidates: usize, w: i32, n: i32, nw: i32, ne: i32, ww: i32, nn: i32,
): i32 {
  const s = shift0;
  const Lw = S(w, s), Ln = S(n, s), Lnw = S(nw, s), Lne = S(ne, s), Lww = S(ww, s), Lnn = S(nn, s);
  const plane = clamp((7 * Lw + 5 * Ln - 3 * Lnw + 2 * Lne - 2 * Lww - Lnn + 4) >> 3, 0, 255);
  const busy = magnitude((abs(Lw - Lnw) + abs(Ln - Lnw) + abs(Ln - Lne)) >> 2);
  const rough = (Lw >> 5) + 8 * (Ln >> 5) + 64 * (Lnw >> 5) + 512 * (Lne >> 5) +
    4096 * (Lww >> 6) + 16384 * (Lnn >> 6);
  const at = SIMILAR + ((hash(0, rough) >>> (34 - bits)) << 2), entry = load<i32>(at);
  const trust = select((entry >> 8) & 3, 0, entry >> 10 == rough);
  const guess = select(entry & 255, Lne, trust > 0);
  const west = hash(0, w), north = hash(0, n);

  const high = mixed16(
    5, 260, 260, 330, 0, 0,
    HIGH_BY_PLANE + 16 * (8 * (plane >> 3) + busy),
    HIGH_BY_PAIR + 16 * (256 * i32(Lnw > median(Lw, Ln, Lnw)) + 16 * (Lw >> 4) + (Ln >> 4)),
    HIGH_BY_SIMILAR + 16 * (32 * trust + (guess >> 3)),
    HIGH_BY_WEST + ((west >>> (38 - bits)) << 4),
    HIGH_BY_NORTH + ((north >>> (38 - bits)) << 4),
  );
  let excluded = 0;
  for (let k = 0; k < 7; k++) {
    const taken = S(pixelAt(candidates, k), s);
    excluded |= i32(taken >> 4 == high) << (taken & 15);
  }
  const lead = 16 * high + mixed16(
    5, 94, 400, 400, excluded, channels == 1 ? 32767 : 688,
    LOW_BY_PLANE + 16 * (8 * clamp(plane - 16 * high + 16, 0, 47) + busy),
    LOW_BY_SIMILAR + 16 * (32 * trust + clamp(guess - 16 * high + 8, 0, 31)),
    LOW_BY_HIGH + 16 * high,
    LOW_BY_WEST + (((west >>> (37 - bits)) ^ high) << 4),
    LOW_BY_NORTH + (((north >>> (37 - bits)) ^ high) << 4),
  );
  const newTrust = 1 + select(i32(abs(lead - guess) < 8) + i32(lead == guess), 0, trust > 0);
  store<i32>(at, (rough << 10) | (newTrust << 8) | lead);
  return channels == 1 ? lead : colour(lead, w, n, nw, ne);
}

/** Decodes the pixel that has this lead. */
function colour(lead: i32, w: i32, n: i32, nw: i32, ne: i32): i32 {
  const s0 = shift0, s1 = shift1, s2 = shift2;
  const isNorth = abs(S(n, s0) - lead) < abs(S(w, s0) - lead);
  const close = select(n, w, isNorth), closeLead = S(close, s0), opposite = select(w, n, isNorth);
  const far = select(nw, opposite, abs(S(nw, s0) - closeLead) > abs(S(opposite, s0) - closeLead));
  const span = S(far, s0) - closeLead, along = lead - closeLead;
  let line = withChannel(close, s0, lead);
  if (tinted) {
    const slope = span == 0 ? 0 : (65536 / span) * along;
    line = withChannel(line, s1, onLine(S(close, s1), S(far, s1), span, along, slope));
    line = withChannel(line, s2, onLine(S(close, s2), S(far, s2), span, along, slope));
  }

  const westKey = hash(hash(0, w), lead), northKey = hash(hash(1, n), lead);
  const westAt = BY_NEIGHBOUR + ((westKey >>> (34 - bits)) << 3);
  const northAt = BY_NEIGHBOUR + ((northKey >>> (34 - bits)) << 3);
  const hasWest = i32(load<i32>(westAt) == westKey), hasNorth = i32(load<i32>(northAt) == northKey);
  const byWest = select(load<i32>(westAt, 4), line, hasWest);
  const byNorth = select(load<i32>(northAt, 4), line, hasNorth);
  const kept = pixelAt(LATEST, lead), keptBefore = pixelAt(OLDER, lead);
  const latest = select(kept, line, kept), older = select(keptBefore, line, keptBefore);

  const repeatsLatest = i32(latest == line) | i32(latest == byWest) | i32(latest == byNorth);
  const excluded = 0b11000000 | (i32(byWest == line) << 1) |
    ((i32(byNorth == line) | i32(byNorth == byWest)) << 2) | (repeatsLatest << 3) |
    ((i32(older == line) | i32(older == byWest) | i32(older == byNorth)) << 4);
  const caches = 16 * hasWest * (1 + i32(byWest != line) * (1 + i32(byWest != latest))) +
    4 * hasNorth * (1 + i32(byNorth != line) * (1 + i32(byNorth != byWest))) +
    i32(kept != 0) * (2 + i32(latest != line) - repeatsLatest);
  const apart = abs(S(latest, s1) - S(line, s1)) + abs(S(latest, s2) - S(line, s2));
  const symbol = mixed8(
    2, 130, excluded,
    COLOUR_BY_CACHES + 8 * (8 * caches + 2 * last + i32(span == 0)),
    COLOUR_BY_DISTANCE + 8 * (32 * magnitude(apart) + 8 * beforeLast + magnitude(along)),
  );
  beforeLast = last;
  last = min((symbol + 1) >> 1, 3);

  let pixel = line;
  if (symbol == 1) pixel = byWest;
  else if (symbol == 2) pixel = byNorth;
  else if (symbol == 3) pixel = latest;
  else if (symbol == 4) pixel = older;
  else if (symbol > 4) pixel = followers(lead, w, n, nw, ne, line, latest, older);

  store<i32>(westAt, westKey);
  store<i32>(westAt, pixel, 4);
  store<i32>(northAt, northKey);
  store<i32>(northAt, pixel, 4);
  if (kept != pixel) {
    store<i32>(lead << 2, kept, OLDER);
    store<i32>(lead << 2, pixel, LATEST);
  }
  return pixel;
}

/** Decodes the other channels one by one, and returns the whole pixel. */
function followers(
  lead: i32, w: i32, n: i32, nw: i32, ne: i32, line: i32, latest: i32, older: i32,
): i32 {
  const s0 = shift0, riseW = lead - S(w, s0), riseN = lead - S(n, s0);
  const riseNw = lead - S(nw, s0), riseNe = lead - S(ne, s0);
  let pixel = filler | (lead << s0), miss = 0, latestMiss = 0;
  for (let c = 1; c < channels; c++) {
    const s = c == 1 ? shift1 : c == 2 ? shift2 : shift3, tint = i32(tinted && c < 3);
    const Fw = S(w, s) + tint * riseW, Fn = S(n, s) + tint * riseN;
    const Fnw = S(nw, s) + tint * riseNw, Fne = S(ne, s) + tint * riseNe;
    let predicted = median(Fw, Fn, Fnw);
    if (tint) {
      predicted = clamp((2 * S(line, s) + predicted + ((Fw + Fn + 1) >> 1) + 2) >> 2, 0, 255);
    }
    if (c != 2) {
      miss = median(riseW, riseN, riseNw);
      latestMiss = S(older, s) - predicted;
    }
    const spread = 2 * magnitude(abs(Fw - Fn) + abs(Fw - Fnw) + abs(Fn - Fne)) + i32(miss == 0);
    const t = 256 * (c - 1);
    const token = mixed16(
      3, 300, 300, 0, 0, 0,
      FOLLOWER_BY_LINE + 16 * (t + 16 * signed(S(line, s) - predicted) + signed(miss)),
      FOLLOWER_BY_SPREAD + 16 * (t + 16 * signed(Fne - predicted) + spread),
      FOLLOWER_BY_LATEST + 16 * (t + 16 * signed(S(latest, s) - predicted) + signed(latestMiss)),
    );
    miss = residual(token, 0);
    const sample = (predicted + miss) & 255;
    pixel |= sample << s;
    latestMiss = sample - S(latest, s);
  }
  return pixel;
}

@inline function withChannel(pixel: i32, shift: i32, sample: i32): i32 {
  return (pixel & ~(255 << shift)) | (sample << shift);
}

/** Gives one channel of the colour on the line. The product can pass 32 bits. */
@inline function onLine(close: i32, far: i32, span: i32, along: i32, slope: i32): i32 {
  const step = <i32>((<i64>slope * (far - close) + 32768) >> 16);
  return clamp(close + select(along, step, span == 0), 0, 255);
}
