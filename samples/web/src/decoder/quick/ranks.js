// The levels of a ranked body, and the way back from ranks to samples (13.1).

import { refuse } from "../errors.js";
import { allocate } from "../limits.js";
import { isDeep, isWide, modeNamed } from "../modes.js";
import { byte, min } from "../notation.js";
import { Inflater } from "../zlib.js";

/** @import { Body } from "../codings/body.js" */
/** @import { Reader } from "../fields.js" */
/** @import { Mode } from "../modes.js" */

const MOST_LEVELS = 65536;
/** These are the modes of the ranks, for 1 to 4 channels. */
const BYTE_RANKS = ["L", "LA", "RGB", "RGBA"];
const DOUBLE_RANKS = ["I;16", "LA;16", "RGB;16", "RGBA;16"];

/**
 * Reads the fields `count`, `length` and `table`, and returns the sample for each rank.
 * @param {Reader} reader
 * @param {Mode} mode
 */
export function readLevels(reader, mode) {
  if (!isWide(mode)) refuse("quick-form", `mode ${mode.name} cannot be ranked`);
  const [count, length] = reader.numbers(2);
  if (count < 1 || count > MOST_LEVELS) refuse("quick-form", `there cannot be ${count} levels`);
  const sampleBytes = mode.valueBytes / mode.channels, expected = count * sampleBytes;
  const refuseTable = () => refuse("quick-levels", `the table does not have ${count} levels`);
  const gaps = new Inflater(reader.take(length), (n) => n > expected && refuseTable()).inflate();
  if (gaps.length < expected) refuseTable();

  const levels = new (sampleBytes === 2 ? Uint16Array : Uint32Array)(count);
  for (let rank = 0; rank < count; rank++) {
    let gap = 0;
    for (let k = 0; k < sampleBytes; k++) gap |= gaps[k * count + rank] << (8 * k);
    levels[rank] = (rank > 0 ? levels[rank - 1] : 0) + gap;
  }
  return levels;
}

/**
 * Gives the mode of the picture that the ranks make.
 * @param {Mode} mode The part's own mode.
 * @param {number} count How many levels there are.
 */
export function modeOfRanks({ channels }, count) {
  return modeNamed((count <= 256 ? BYTE_RANKS : DOUBLE_RANKS)[channels - 1]);
}

/**
 * Replaces each rank by its level, in place.
 * @param {Body} ranks
 * @param {ArrayLike<number>} levels
 * @param {Mode} mode The part's own mode.
 * @returns {Body}
 */
export function restoreLevels(ranks, levels, mode) {
  const { values } = ranks, last = levels.length - 1;
  if (!isDeep(mode)) {
    for (let i = 0; i < values.length; i++) values[i] = levels[min(values[i], last)];
    return ranks;
  }
  const lowBytes = ranks.lowBytes ?? allocate(Uint32Array, values.length);
  for (let i = 0; i < values.length; i++) {
    let high = 0, low = 0;
    for (let c = 0; c < mode.channels; c++) {
      const first = byte(values[i], c);
      const level = levels[min(ranks.lowBytes ? (first << 8) | byte(lowBytes[i], c) : first, last)];
      high |= (level >> 8) << (8 * c);
      low |= (level & 255) << (8 * c);
    }
    values[i] = high;
    lowBytes[i] = low;
  }
  return { ...ranks, lowBytes };
}
