// Modes (section 4).

import { refuse } from "./errors.js";

/** @typedef {{ name: string, channels: number, valueBytes: number, maxValue: number }} Mode */

/** @type {(Mode | null)[]} The number 12 is never used. */
const MODES = /** @type {const} */ ([
  ["1", 1, 1],
  ["L", 1, 1],
  ["LA", 2, 2],
  ["P", 1, 1],
  ["RGB", 3, 3],
  ["RGBA", 4, 4],
  ["CMYK", 4, 4],
  ["I;16", 1, 2],
  ["I", 1, 4],
  ["F", 1, 4],
  ["YCbCr", 3, 3],
  ["LAB", 3, 3],
  null,
  ["LA;16", 2, 4],
  ["RGB;16", 3, 6],
  ["RGBA;16", 4, 8],
]).map((fields) => {
  if (!fields) return null;
  const [name, channels, valueBytes] = fields;
  const maxValue = name === "1" ? 1 : 256 ** valueBytes - 1;
  return Object.freeze({ name, channels, valueBytes, maxValue });
});

/** @param {number} number */
export function modeOf(number) {
  return MODES[number] ?? refuse("mode", `mode ${number} is unknown`);
}

/** @param {string} name The name of a mode that exists. */
export function modeNamed(name) {
  return modeOf(MODES.findIndex((mode) => mode?.name === name));
}

/** @type {(mode: Mode) => boolean} A wide mode has samples of more than 8 bits. */
export const isWide = ({ channels, valueBytes }) => valueBytes > channels;
/** @type {(mode: Mode) => boolean} A deep mode has several samples of 16 bits. */
export const isDeep = (mode) => mode.channels > 1 && isWide(mode);

/**
 * Gives the mode of some pixels, and refuses a deep one in any coding but the quick one.
 * @param {number} number
 * @param {string} coding
 */
export function modeIn(number, coding) {
  const mode = modeOf(number);
  if (isDeep(mode) && coding !== "quick") {
    refuse("deep", `mode ${mode.name} cannot have the ${coding} coding`);
  }
  return mode;
}
