// Modes (section 4).

/** @typedef {{ name: string, channels: number, valueBytes: number, maxValue: number }} Mode */

/** @type {Mode[]} */
export const MODES = /** @type {const} */ ([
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
