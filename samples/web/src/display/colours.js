// Turns the values of any mode into 8-bit RGBA (SPEC.md, sections 4 and 5).
// @ts-nocheck

import { byte } from "../decoder/notation.js";
import { colourOfIndex } from "../decoder/palette.js";
import { numberOf } from "./range.js";

const OPAQUE = 255 << 24;

/** The colour of each of a tree's values: red, green, blue and alpha, a byte each. */
export const coloursOfValues = (() => {
  /** For each mode, the colour of a value. The numbers are rounded and clamped when stored. */
  const CONVERTERS = {
    1: () => (v) => grey(255 * v),
    L: () => (v) => grey(v),
    LA: () => (v) => grey(byte(v, 0), byte(v, 1)),
    P: (tree) => (v) => colourOfIndex(tree.metadata, v),
    RGB: () => (v) => [byte(v, 0), byte(v, 1), byte(v, 2), 255],
    RGBA: () => (v) => [byte(v, 0), byte(v, 1), byte(v, 2), byte(v, 3)],
    CMYK: () => fromCmyk,
    "I;16": () => (v) => grey(v >> 8),
    YCbCr: () => fromYCbCr,
    LAB: () => fromLab,
  };

  function grey(level, alpha = 255) {
    return [level, level, level, alpha];
  }

  function fromCmyk(v) {
    const paper = (k) => ((255 - byte(v, k)) * (255 - byte(v, 3))) / 255;
    return [paper(0), paper(1), paper(2), 255];
  }

  function fromYCbCr(v) {
    const y = byte(v, 0);
    const cb = byte(v, 1) - 128;
    const cr = byte(v, 2) - 128;
    return [y + 1.402 * cr, y - 0.344136 * cb - 0.714136 * cr, y + 1.772 * cb, 255];
  }

  /** The white point is D50, as in ICC profiles and TIFF files. */
  function fromLab(v) {
    const lightness = (byte(v, 0) / 2.55 + 16) / 116;
    const x = 0.9642 * expandLab(lightness + (byte(v, 1) - 128) / 500);
    const y = expandLab(lightness);
    const z = 0.8249 * expandLab(lightness - (byte(v, 2) - 128) / 200);
    return [
      encodeSrgb(3.1339 * x - 1.6169 * y - 0.4906 * z),
      encodeSrgb(-0.9788 * x + 1.9161 * y + 0.0335 * z),
      encodeSrgb(0.0719 * x - 0.229 * y + 1.4052 * z),
      255,
    ];
  }

  function expandLab(t) {
    return t > 6 / 29 ? t ** 3 : (108 / 841) * (t - 4 / 29);
  }

  function encodeSrgb(linear) {
    return 255 * (linear > 0.0031308 ? 1.055 * linear ** (1 / 2.4) - 0.055 : 12.92 * linear);
  }

  /** Shows the least number as black, the greatest as white, and NaN as a hole. */
  function stretched({ mode }, [least, most]) {
    return (v) => {
      const number = numberOf(v, mode);
      return Number.isNaN(number) ? grey(0, 0) : grey((255 * (number - least)) / (most - least));
    };
  }

  return (tree, range) => {
    const convert = range ? stretched(tree, range) : CONVERTERS[tree.mode.name](tree);
    const colours = new Uint8ClampedArray(4 * tree.values.length);
    tree.values.forEach((value, type) => {
      const colour = convert(value);
      for (let k = 0; k < 4; k++) colours[4 * type + k] = colour[k];
      if (value === tree.metadata.transparentValue) colours[4 * type + 3] = 0;
    });
    return colours;
  };
})();

/**
 * The colours of pixels whose values are grey or RGB, with or without alpha, in a byte each.
 * @param {Tree} tree
 * @param {Uint32Array} pixels They are changed in place.
 * @returns {Uint8ClampedArray} Red, green, blue and alpha of each.
 */
export function coloursOfPixels({ mode: { channels }, metadata }, pixels) {
  const { transparentValue = -1 } = metadata;
  if (channels === 3) {
    // Signed numbers are faster here, since an opaque colour does not fit 31 bits.
    const signed = new Int32Array(pixels.buffer), key = transparentValue | 0;
    for (let i = 0, end = signed.length; i < end; i++) if (signed[i] !== key) signed[i] |= OPAQUE;
  } else if (channels < 3) {
    for (let i = 0; i < pixels.length; i++) {
      const value = pixels[i];
      const alpha = channels === 2 ? (value >> 8) << 24 : value === transparentValue ? 0 : OPAQUE;
      pixels[i] = ((value & 255) * 0x10101) | alpha;
    }
  }
  return new Uint8ClampedArray(pixels.buffer);
}
