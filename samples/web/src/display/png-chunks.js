// The chunks of a PNG, and among them those that tell a browser what its colours mean.

import { joined } from "../decoder/bytes.js";
import { crc32 } from "../decoder/crc32.js";
import { adler32 } from "../decoder/zlib.js";

/** @import { Tree } from "../decoder/tree.js" */

const MOST_NUMBER = 2 ** 31 - 1;
const MOST_STORED = 0xffff;
const LAST_INTENT = 3;
const PROFILE_NAME = new TextEncoder().encode("ICC\0");

/** @param {number[]} numbers */
export function bigEndian(...numbers) {
  return numbers.flatMap((n) => [n >>> 24, (n >>> 16) & 255, (n >>> 8) & 255, n & 255]);
}

/**
 * @param {string} tag
 * @param {ArrayLike<number>[]} fields
 */
export function chunk(tag, ...fields) {
  const bytes = joined([bigEndian(0), new TextEncoder().encode(tag), ...fields, bigEndian(0)]);
  bytes.set(bigEndian(bytes.length - 12));
  bytes.set(bigEndian(crc32(bytes.subarray(4, -4))), bytes.length - 4);
  return bytes;
}

/**
 * A zlib stream that does not compress.
 * @param {Uint8Array} bytes Not empty.
 */
function storedZlib(bytes) {
  /** @type {ArrayLike<number>[]} */
  const pieces = [[0x78, 0x01]];
  for (let at = 0; at < bytes.length; at += MOST_STORED) {
    const block = bytes.subarray(at, at + MOST_STORED);
    const isLast = at + MOST_STORED >= bytes.length, low = block.length, high = low >> 8;
    pieces.push(Uint8Array.of(+isLast, low, high, ~low, ~high), block);
  }
  return joined([...pieces, bigEndian(adler32(bytes))]);
}

/**
 * A PNG cannot be CMYK or LAB, so what describes such samples says nothing of its own.
 * @param {Tree} tree
 */
export function colourChunks({ mode, metadata }) {
  if (mode.name === "CMYK" || mode.name === "LAB") return [];
  const { cicp, iccProfile, srgb, gamma, chromaticity, mdcv, clli } = metadata;
  return [
    // A browser may refuse a PNG whose matrix is not RGB, or whose range or intent is unknown.
    cicp?.[2] === 0 && cicp[3] <= 1 && chunk("cICP", cicp),
    iccProfile?.length && chunk("iCCP", PROFILE_NAME, [0], storedZlib(iccProfile)),
    srgb !== undefined && srgb <= LAST_INTENT && chunk("sRGB", [srgb]),
    gamma && fixedPointChunk("gAMA", [gamma]),
    chromaticity && fixedPointChunk("cHRM", chromaticity),
    mdcv && chunk("mDCV", mdcv),
    clli && chunk("cLLI", clli),
  ].filter((made) => made instanceof Uint8Array);
}

/**
 * Nothing vouches for the numbers, and there is no chunk for those that a PNG cannot hold.
 * @param {string} tag
 * @param {number[]} numbers
 */
function fixedPointChunk(tag, numbers) {
  const scaled = numbers.map((n) => Math.round(100_000 * n));
  return scaled.every((n) => n >= 0 && n <= MOST_NUMBER) && chunk(tag, bigEndian(...scaled));
}
