// The fields of a body, and the form of its pixels (13.1).

import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { isDeep } from "../modes.js";
import { ceil, floor, max, min, sum } from "../notation.js";
import { modeOfRanks, readLevels } from "./ranks.js";

/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */
/** @import { Mode } from "../modes.js" */

/**
 * @typedef {object} Form
 * @property {Mode} mode The mode of what is coded, which in a ranked body is that of the ranks.
 * @property {{ number: number, sample: number }[]} planes Each says which sample it holds.
 * @property {boolean} stack
 * @property {number} bits
 * @property {number} channels Those of a pixel of one plane.
 * @property {Int32Array} shift That of each of four channels.
 * @property {number} filler Like every pixel, it is held as a signed number.
 * @property {number} valueShift A pixel's value is `(pixel >> valueShift) & valueMask`.
 * @property {number} valueMask
 * @property {boolean} tinted
 * @property {boolean} double
 */

/**
 * @typedef {object} Tile
 * @property {number} left
 * @property {number} top
 * @property {number} width Its real width, which may be below `W`.
 * @property {number} height
 * @property {number} cells
 * @property {Uint8Array} stream
 */

export const LEAST_WIDTH = 4;
export const MOST_BITS = 16;

const OPAQUE = 8;
const TILED = 16;
const RANKED = 32;
const STACK = 64;
const TILE_UNIT = 64;
const MOST_TILES = 65536;
const TILE_COST = 65536;

/** @type {Record<string, number[] | undefined>} */
const SHIFTS = {
  LA: [0, 8],
  RGB: [8, 0, 16],
  RGBA: [8, 0, 16, 24],
  CMYK: [8, 0, 16, 24],
  YCbCr: [0, 8, 16],
  LAB: [0, 8, 16],
  "I;16": [8, 0],
  I: [24, 16, 8, 0],
  F: [24, 16, 8, 0],
};

/** @type {Record<string, number[][] | undefined>} For each plane, its number and its sample. */
const PLANES = {
  "LA;16": [[0, 0], [3, 1]],
  "RGB;16": [[0, 1], [1, 0], [2, 2]],
  "RGBA;16": [[0, 1], [1, 0], [2, 2], [3, 3]],
};

/**
 * Reads all that comes before the streams, and checks the limits.
 * @param {Uint8Array} payload
 * @param {Header} header
 * @param {Budget} budget
 * @returns {{ form: Form, levels: ArrayLike<number> | null, tiles: Tile[] }}
 */
export function readLayout(payload, { mode, width, height, frames }, budget) {
  const reader = new Reader(payload, "the table of tiles", "quick-table");
  const flags = reader.byte();
  checkFlags(flags, mode);
  const levels = flags & RANKED ? readLevels(reader, mode) : null;
  const form = formOf(flags, levels ? modeOfRanks(mode, levels.length) : mode);
  const [across, down] =
    flags & TILED ? reader.numbers(2).map((units) => units * TILE_UNIT) : [width, height];
  if (across === 0 || down === 0) refuse("quick-tiles", "the tiles have no pixels");
  const columns = ceil(width / across), count = columns * ceil(height / down);
  if (count > MOST_TILES) refuse("quick-tiles", `there are ${count} tiles, and 2^16 is the most`);
  checkTileSize(min(across, width), min(down, height));

  // This reader holds all frames at once, so a stack counts as much as any other body.
  const pixels = frames * form.planes.length * max(width, LEAST_WIDTH) * height;
  budget.spend("types", floor(pixels / 3) + TILE_COST * (count - 1));
  const cells = reader.numbers(count), lengths = reader.numbers(count - 1);
  budget.spend("blocks", sum(cells));

  const tiles = cells.map((cells, k) => {
    const left = (k % columns) * across, top = floor(k / columns) * down;
    const stream = reader.take(min(lengths[k] ?? Infinity, reader.remaining));
    const size = { width: min(across, width - left), height: min(down, height - top) };
    return { left, top, ...size, cells, stream };
  });
  return { form, levels, tiles };
}

/**
 * @param {number} flags The field `form`.
 * @param {Mode} mode The part's own mode.
 */
function checkFlags(flags, { name, channels }) {
  const bits = bitsOf(flags);
  if (flags >= 2 * STACK) refuse("quick-form", `form ${flags} has an unknown bit`);
  if (bits > MOST_BITS) refuse("quick-form", `the tables cannot have ${bits} bits`);
  if (flags & OPAQUE && name !== "RGBA") refuse("quick-form", `mode ${name} cannot be opaque`);
  if (flags & STACK && channels > 1) refuse("quick-form", `mode ${name} cannot be a stack`);
}

/** @type {(flags: number) => number} */
const bitsOf = (flags) => 10 + (flags & 7);

/**
 * @param {number} flags The field `form`.
 * @param {Mode} mode The mode of what is coded.
 * @returns {Form}
 */
export function formOf(flags, mode) {
  const planeMode = isDeep(mode) ? "I;16" : mode.name;
  const shifts = SHIFTS[flags & OPAQUE ? "RGB" : planeMode] ?? [0];
  return {
    mode,
    planes: (PLANES[mode.name] ?? [[0, 0]]).map(([number, sample]) => ({ number, sample })),
    stack: Boolean(flags & STACK),
    bits: bitsOf(flags),
    channels: shifts.length,
    shift: Int32Array.from({ length: 4 }, (_, c) => shifts[c] ?? 0),
    filler: shifts.length === 3 ? 255 << 24 : 0,
    valueShift: mode.name === "1" ? 7 : 0,
    valueMask: mode.maxValue | 0,
    tinted: ["RGB", "RGBA", "CMYK"].includes(planeMode),
    double: planeMode === "I;16",
  };
}

/**
 * @param {number} width
 * @param {number} height
 */
export function checkTileSize(width, height) {
  if (max(width, height) > 2 ** 15 || width * height > 2 ** 24) {
    refuse("quick-tiles", `a tile cannot be ${width}x${height} pixels`);
  }
}
