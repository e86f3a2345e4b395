// Turns the values of any mode into 8-bit sRGB with alpha (SPEC.md, sections 4 and 5).

"use strict";

/** The colour of each of a tree's values: red, green, blue and alpha, a byte each. */
const coloursOfValues = (() => {
  const byte = (value, k) => (value >> (8 * k)) & 255;

  /** For each mode, the colour of a value. The numbers are rounded and clamped when stored. */
  const CONVERTERS = {
    1: () => (v) => grey(255 * v),
    L: () => (v) => grey(v),
    LA: () => (v) => grey(byte(v, 0), byte(v, 1)),
    P: fromPalette,
    RGB: () => (v) => [byte(v, 0), byte(v, 1), byte(v, 2), 255],
    RGBA: () => (v) => [byte(v, 0), byte(v, 1), byte(v, 2), byte(v, 3)],
    CMYK: () => fromCmyk,
    "I;16": () => (v) => grey(v / 257),
    I: (tree) => stretched(tree, (v) => v | 0),
    F: (tree) => stretched(tree, asFloat),
    YCbCr: () => fromYCbCr,
    LAB: () => fromLab,
  };

  function grey(level, alpha = 255) {
    return [level, level, level, alpha];
  }

  function fromPalette({ metadata: { palette, paletteAlphas } }) {
    return (index) => {
      const [r, g, b, alpha = 255] = palette ? (palette[index] ?? grey(0)) : grey(index);
      return [r, g, b, paletteAlphas?.[index] ?? alpha];
    };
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

  const scratch = new DataView(new ArrayBuffer(4));

  function asFloat(v) {
    scratch.setUint32(0, v);
    return scratch.getFloat32(0);
  }

  /** Shows the least finite number as black, the greatest as white, and NaN as a hole. */
  function stretched({ values, metadata }, toNumber) {
    let least = Infinity;
    let most = -Infinity;
    for (const value of values) {
      const number = toNumber(value);
      // A transparent value is often a marker for "no data", far from the other numbers.
      if (!Number.isFinite(number) || value === metadata.transparentValue) continue;
      least = Math.min(least, number);
      most = Math.max(most, number);
    }
    if (!(least < most)) [least, most] = [0, 255];
    return (v) => {
      const number = toNumber(v);
      return Number.isNaN(number) ? grey(0, 0) : grey((255 * (number - least)) / (most - least));
    };
  }

  return (tree) => {
    const convert = CONVERTERS[tree.mode.name](tree);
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
 * The colours of pixels in a mode that may have a layer, whose values the tree does not list.
 * @param {Tree} tree
 * @param {Uint32Array} pixels
 * @returns {Uint8ClampedArray} Red, green, blue and alpha of each.
 */
function coloursOfPixels({ mode: { channels }, metadata: { transparentValue } }, pixels) {
  const colours = new Uint8ClampedArray(4 * pixels.length);
  const sampleBits = channels >= 3 ? 8 : 0;
  const hasAlpha = channels % 2 === 0;
  for (let i = 0; i < pixels.length; i++) {
    const value = pixels[i];
    colours[4 * i] = value & 255;
    colours[4 * i + 1] = (value >> sampleBits) & 255;
    colours[4 * i + 2] = (value >> (2 * sampleBits)) & 255;
    if (hasAlpha) colours[4 * i + 3] = value >>> (8 * (channels - 1));
    else if (value !== transparentValue) colours[4 * i + 3] = 255;
  }
  return colours;
}
