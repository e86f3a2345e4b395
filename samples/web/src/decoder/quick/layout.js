// The fields of a body, and the form of its pixels (13.1).

import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { ceil, floor, max, min, sum } from "../notation.js";

/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */

/**
 * @typedef {object} Form
 * @property {number} bits
 * @property {number} channels
 * @property {Int32Array} shift That of each of four channels.
 * @property {number} filler Like every pixel, it is held as a signed number.
 * @property {boolean} tinted
 * @property {boolean} deep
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

/**
 * Reads all that comes before the streams, and checks the limits.
 * @param {Uint8Array} payload
 * @param {Header} header
 * @param {Budget} budget
 * @returns {{ form: Form, tiles: Tile[] }}
 */
export function readLayout(payload, { mode, width, height, frames }, budget) {
  const reader = new Reader(payload, "the table of tiles", "quick-table");
  const flags = reader.byte();
  const form = formOf(flags, mode.name);
  const [across, down] =
    flags & TILED ? reader.numbers(2).map((units) => units * TILE_UNIT) : [width, height];
  if (across === 0 || down === 0) refuse("quick-tiles", "the tiles have no pixels");
  const columns = ceil(width / across), count = columns * ceil(height / down);
  if (count > MOST_TILES) refuse("quick-tiles", `there are ${count} tiles, and 2^16 is the most`);
  checkTileSize(min(across, width), min(down, height));

  const pixels = frames * max(width, LEAST_WIDTH) * height;
  budget.spend("types", floor(pixels / 3) + TILE_COST * (count - 1));
  const cells = reader.numbers(count), lengths = reader.numbers(count - 1);
  budget.spend("blocks", sum(cells));

  const tiles = cells.map((cells, k) => {
    const left = (k % columns) * across, top = floor(k / columns) * down;
    const stream = reader.take(min(lengths[k] ?? Infinity, reader.remaining));
    const size = { width: min(across, width - left), height: min(down, height - top) };
    return { left, top, ...size, cells, stream };
  });
  return { form, tiles };
}

/**
 * @param {number} flags The field `form`.
 * @param {string} mode
 * @returns {Form}
 */
function formOf(flags, mode) {
  const bits = 10 + (flags & 7);
  if (flags >= 2 * TILED) refuse("quick-form", `form ${flags} has an unknown bit`);
  if (bits > MOST_BITS) refuse("quick-form", `the tables cannot have ${bits} bits`);
  if (flags & OPAQUE && mode !== "RGBA") refuse("quick-form", `mode ${mode} cannot be opaque`);
  const shifts = SHIFTS[flags & OPAQUE ? "RGB" : mode] ?? [0];
  return {
    bits,
    channels: shifts.length,
    shift: Int32Array.from({ length: 4 }, (_, c) => shifts[c] ?? 0),
    filler: shifts.length === 3 ? 255 << 24 : 0,
    tinted: ["RGB", "RGBA", "CMYK"].includes(mode),
    deep: mode === "I;16",
  };
}

/**
 * @param {number} width
 * @param {number} height
 */
function checkTileSize(width, height) {
  if (max(width, height) > 2 ** 15 || width * height > 2 ** 24) {
    refuse("quick-tiles", `a tile cannot be ${width}x${height} pixels`);
  }
}
