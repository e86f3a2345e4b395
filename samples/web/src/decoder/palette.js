// The colours of the indices of mode P (section 5).

/** @import { Metadata } from "./metadata.js" */

/**
 * @param {Metadata} metadata
 * @param {number} index
 * @returns {number[]} Red, green, blue and alpha.
 */
export function colourOfIndex({ palette, paletteAlphas, transparentValue }, index) {
  const [r, g, b, alpha = 255] = palette ? (palette[index] ?? [0, 0, 0]) : [index, index, index];
  return [r, g, b, index === transparentValue ? 0 : (paletteAlphas?.[index] ?? alpha)];
}
