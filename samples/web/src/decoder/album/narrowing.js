// From the values of a base to those of a part in another mode (12.4).

import { refuse } from "../errors.js";
import { byte } from "../notation.js";
import { colourOfIndex } from "../palette.js";

/** @import { Metadata } from "../metadata.js" */
/** @import { Mode } from "../modes.js" */

/** @type {Record<string, ((metadata: Metadata) => (rgba: number) => number) | undefined>} */
const FROM_RGBA = {
  L: () => (rgba) => byte(rgba, 1),
  LA: () => (rgba) => byte(rgba, 1) | (byte(rgba, 3) << 8),
  RGB: () => (rgba) => rgba & 0xffffff,
  RGBA: () => (rgba) => rgba,
  P(metadata) {
    /** @type {Map<number, number>} */
    const indices = new Map();
    for (let index = 255; index >= 0; index--) {
      const [r, g, b, alpha] = colourOfIndex(metadata, index);
      indices.set(r | (g << 8) | (b << 16) | (alpha << 24), index);
    }
    return (rgba) => indices.get(rgba) ?? 0;
  },
};

/**
 * @param {Mode} from
 * @param {Mode} to
 * @param {Metadata} metadata
 * @returns {(value: number) => number}
 */
export function narrower(from, to, metadata) {
  if (from === to) return (value) => value;
  const narrow = ["RGB", "RGBA"].includes(from.name) && FROM_RGBA[to.name]?.(metadata);
  if (!narrow) refuse("misfit", `mode ${to.name} cannot start from a base in mode ${from.name}`);
  const alpha = from.name === "RGB" ? 255 << 24 : 0;
  return (value) => narrow(value | alpha);
}
