// The header (section 3).

import { refuse } from "./errors.js";
import { Reader } from "./fields.js";
import { MODES } from "./modes.js";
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

const CODINGS = ["plain", "deflate", "context", "stored"];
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

  if (flags & ~(LOSSLESS | MORE_PARTS)) refuse("flags", `flags ${flags} has an unknown bit`);
  if (mode >= MODES.length) refuse("mode", `mode ${mode} is unknown`);
  if (coding >= CODINGS.length) refuse("coding", `coding ${coding} is unknown`);
  if (min(width, height) < 1 || max(width, height) >= 2 ** 31) {
    refuse("size", `an image cannot be ${width}x${height} pixels`);
  }
  if (levels !== bitLength(max(width, height) - 1) + 1) {
    refuse("levels", `an image of ${width}x${height} pixels does not have ${levels} levels`);
  }
  if (frames === 0) refuse("frames", "a part has no frame");
  return {
    lossless: Boolean(flags & LOSSLESS),
    isLast: !(flags & MORE_PARTS),
    mode: MODES[mode],
    coding: CODINGS[coding],
    levels,
    width,
    height,
    frames,
  };
}
