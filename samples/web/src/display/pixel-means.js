// The mean colours of blocks, for a part that holds pixels and has no types to take them from.

import { tabulate } from "../decoder/limits.js";
import { coloursOfPixels, coloursOfValues } from "./colours.js";
import { MeanColours } from "./means.js";

/** @import { Tree } from "../decoder/tree.js" */

const STRIP_PIXELS = 2 ** 18;
/** The values of these modes, which for a deep one are its high bytes, are colours as they are. */
const PLAIN_MODES = ["L", "LA", "RGB", "RGBA", "LA;16", "RGB;16", "RGBA;16"];

/** It draws as `MeanColours` does, but from the pixels in the box alone. */
export class PixelMeans {
  #tree;
  #range;
  /** @type {Uint32Array | undefined} The colour of every value that the mode has. */
  #table;

  /**
   * @param {Tree} tree
   * @param {number[] | null} range
   */
  constructor(tree, range) {
    this.#tree = tree;
    this.#range = range;
  }

  /**
   * The colour of each block of `level` in `box`, which is measured in such blocks.
   * @param {number} frame
   * @param {number} level
   * @param {number[]} box
   */
  draw(frame, level, box) {
    const { width, height, levels } = this.#tree;
    const shift = levels - 1 - level, side = 2 ** shift;
    if (side === 1) return new Uint32Array(this.#colours(frame, box).buffer);

    const [left, top, right, bottom] = box.map((edge, k) =>
      Math.min(edge * side, k % 2 ? height : width),
    );
    const columns = box[2] - box[0], across = right - left;
    const means = new Float64Array(4 * columns * (box[3] - box[1]));
    for (let y = top; y < bottom; ) {
      const end = Math.min(bottom, y + Math.ceil(STRIP_PIXELS / across));
      const colours = this.#colours(frame, [left, y, right, end]);
      for (let from = 0; y < end; y++, from += 4 * across) {
        const tall = Math.min(side, height - (y - (y % side)));
        addRow(means, 4 * columns * ((y - top) >> shift), colours, from, across, side, tall);
      }
    }
    return MeanColours.toColours(means);
  }

  /**
   * @param {number} frame
   * @param {number[]} box
   * @returns {Uint8ClampedArray}
   */
  #colours(frame, box) {
    const tree = this.#tree, range = this.#range, { mode, metadata } = tree;
    const values = tree.pixels({ frame, box });
    if (!range && PLAIN_MODES.includes(mode.name)) {
      const colours = coloursOfPixels(tree, values), { transparentSamples } = metadata;
      if (transparentSamples) hide(colours, tree.samples({ frame, box }), transparentSamples);
      return colours;
    }
    if (mode.valueBytes > 2 || tree.values.length <= mode.maxValue) {
      return coloursOfValues({ mode, metadata, values }, range);
    }
    if (!this.#table) {
      const all = tabulate(mode.maxValue + 1, (value) => value);
      this.#table = new Uint32Array(coloursOfValues({ mode, metadata, values: all }, range).buffer);
    }
    const table = this.#table;
    for (let i = 0; i < values.length; i++) values[i] = table[values[i]];
    return new Uint8ClampedArray(values.buffer);
  }
}

/**
 * Makes those pixels transparent that have a deep colour in all of its bits.
 * @param {Uint8ClampedArray} colours
 * @param {ArrayLike<number>} samples Three for each pixel.
 * @param {number[]} transparent
 */
function hide(colours, samples, [red, green, blue]) {
  for (let at = 0, alpha = 3; at < samples.length; at += 3, alpha += 4) {
    if (samples[at] === red && samples[at + 1] === green && samples[at + 2] === blue) {
      colours[alpha] = 0;
    }
  }
}

/**
 * Adds a row of pixels to the means of the blocks that it runs through.
 * @param {Float64Array} means
 * @param {number} at
 * @param {Uint8ClampedArray} colours
 * @param {number} from
 * @param {number} count
 * @param {number} side
 * @param {number} tall How many rows of these blocks lie inside the image.
 */
function addRow(means, at, colours, from, count, side, tall) {
  for (let x = 0; x < count; x += side, at += 4) {
    const wide = Math.min(side, count - x), share = 1 / (wide * tall);
    let red = 0, green = 0, blue = 0, alphas = 0;
    for (const end = from + 4 * wide; from < end; from += 4) {
      const alpha = colours[from + 3];
      red += alpha * colours[from];
      green += alpha * colours[from + 1];
      blue += alpha * colours[from + 2];
      alphas += alpha;
    }
    means[at] += share * red;
    means[at + 1] += share * green;
    means[at + 2] += share * blue;
    means[at + 3] += share * alphas;
  }
}
