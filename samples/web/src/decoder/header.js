// The header (section 3).

import { refuse } from "./errors.js";
import { Reader } from "./fields.js";
import { modeIn } from "./modes.js";
import { bitLength, max, min } from "./notation.js";

/** @import { Mode } from "./modes.js" */

/**
 * @typedef {object} Header
 * @property {boolean} lossless
 * @property {boolean} isLast
 * @property {Mode} mode
 * @property {string} coding
 * @property {number} levels
 * @property {number} width
 * @property {number} height
 * @property {number} frames
 */

const CODINGS = ["plain", "deflate", "context", "stored", undefined, "quick", "zipped"];
const LOSSLESS = 1;
const MORE_PARTS = 2;

/** @param {Uint8Array} payload */
export function readHeader(payload) {
  const reader = new Reader(payload, "the header");
  const version = reader.byte();
  if (version !== 1) refuse("version", `version ${version} of the format is unknown`);
  const [flags, mode, coding, levels] = reader.take(4);
  const [width, height, frames] = reader.numbers(3);
  reader.end();

  const header = headerOf([flags, mode, coding, width, height, frames]);
  if (levels !== header.levels) {
    refuse("levels", `an image of ${width}x${height} pixels does not have ${levels} levels`);
  }
  return header;
}

/**
 * @param {number[]} fields As the index of an album lists them.
 * @returns {Header}
 */
export function headerOf([flags, mode, coding, width, height, frames]) {
  if (flags & ~(LOSSLESS | MORE_PARTS)) refuse("flags", `flags ${flags} has an unknown bit`);
  const name = CODINGS[coding] ?? refuse("coding", `coding ${coding} is unknown`);
  if (frames === 0) refuse("frames", "a part has no frame");
  return {
    lossless: Boolean(flags & LOSSLESS),
    isLast: !(flags & MORE_PARTS),
    mode: modeIn(mode, name),
    coding: name,
    levels: levelsOf(width, height),
    width,
    height,
    frames,
  };
}

/**
 * Says whether a part's coding holds pixels, and not types.
 * @param {{ coding: string }} header
 */
export function holdsPixels({ coding }) {
  return coding === "stored" || coding === "zipped" || coding === "quick";
}

/**
 * @param {number} width
 * @param {number} height
 */
export function levelsOf(width, height) {
  if (min(width, height) < 1 || max(width, height) >= 2 ** 31) {
    refuse("size", `an image cannot be ${width}x${height} pixels`);
  }
  return bitLength(max(width, height) - 1) + 1;
}
