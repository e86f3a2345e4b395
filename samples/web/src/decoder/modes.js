// Modes (section 4).

import { refuse } from "./errors.js";

/** @typedef {{ name: string, channels: number, valueBytes: number, maxValue: number }} Mode */

/** @type {Mode[]} */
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
]).map(([name, channels, valueBytes]) => {
  const maxValue = name === "1" ? 1 : 256 ** valueBytes - 1;
  return Object.freeze({ name, channels, valueBytes, maxValue });
});

/** @param {number} number */
export function modeOf(number) {
  return MODES[number] ?? refuse("mode", `mode ${number} is unknown`);
}
