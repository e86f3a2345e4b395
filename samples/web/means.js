// The mean colours of a tree's types, from which a picture is drawn at any power-of-two reduction.

"use strict";

/**
 * A "mean" is four floats: red, green and blue, each times alpha, and then alpha. A "colour" is
 * four bytes that are not premultiplied, handled as one 32-bit word.
 */
class MeanColours {
  #tree;
  #valueColours;
  #means = [];
  #colours = [];
  #clippedMeans = new Map();

  constructor(tree) {
    this.#tree = tree;
    this.#valueColours = coloursOfValues(tree);
    this.#colours[tree.levels - 1] = new Uint32Array(this.#valueColours.buffer);
  }

  /** The colour of each block of `level` in `box`, which is measured in such blocks. */
  draw(frame, level, box) {
    const types = this.#tree.types({ frame, level, box });
    const table = (this.#colours[level] ??= MeanColours.#toColours(this.#meansOf(level)));
    const colours = new Uint32Array(types.length);
    for (let i = 0; i < types.length; i++) colours[i] = table[types[i]];
    this.#mendEdges(level, box, types, colours);
    return colours;
  }

  /** Blocks of the last column and row may reach past the image, where pixels must not count. */
  #mendEdges(level, [left, top, right, bottom], types, colours) {
    const { width, height } = this.#tree;
    const side = this.#tree.side(level);
    const mend = (x, y) => {
      const at = (y - top) * (right - left) + x - left;
      const mean = this.#clippedMean(level, types[at], width - x * side, height - y * side);
      colours[at] = MeanColours.#toColours(mean)[0];
    };
    if (right * side > width) for (let y = top; y < bottom; y++) mend(right - 1, y);
    if (bottom * side > height) for (let x = left; x < right; x++) mend(x, bottom - 1);
  }

  /** The mean of the upper left `width` by `height` pixels of a type, or of all that it has. */
  #clippedMean(level, type, width, height) {
    const side = this.#tree.side(level);
    const mean = new Float32Array(4);
    if (width >= side && height >= side) {
      this.#addMean(mean, 0, level, type, 1);
      return mean;
    }
    width = Math.min(width, side);
    height = Math.min(height, side);
    const key = `${level} ${type} ${width} ${height}`;
    if (this.#clippedMeans.has(key)) return this.#clippedMeans.get(key);

    const half = side / 2;
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      const w = quadrant & 1 ? width - half : Math.min(width, half);
      const h = quadrant & 2 ? height - half : Math.min(height, half);
      if (w <= 0 || h <= 0) continue;
      const child = this.#tree.children[level][4 * type + quadrant];
      const childMean = this.#clippedMean(level + 1, child, w, h);
      for (let k = 0; k < 4; k++) mean[k] += (childMean[k] * w * h) / (width * height);
    }
    this.#clippedMeans.set(key, mean);
    return mean;
  }

  /** The means of all types of a level above the last, made when they are first needed. */
  #meansOf(level) {
    if (this.#means[level]) return this.#means[level];
    const children = this.#tree.children[level];
    const means = new Float32Array(children.length);
    for (let i = 0; i < children.length; i++) {
      this.#addMean(means, i - (i & 3), level + 1, children[i], 1 / 4);
    }
    return (this.#means[level] = means);
  }

  #addMean(sums, at, level, type, weight) {
    if (level < this.#tree.levels - 1) {
      const means = this.#meansOf(level);
      for (let k = 0; k < 4; k++) sums[at + k] += weight * means[4 * type + k];
    } else {
      const alpha = weight * this.#valueColours[4 * type + 3];
      for (let k = 0; k < 3; k++) sums[at + k] += alpha * this.#valueColours[4 * type + k];
      sums[at + 3] += alpha;
    }
  }

  static #toColours(means) {
    const bytes = new Uint8ClampedArray(means.length);
    for (let at = 0; at < means.length; at += 4) {
      const alpha = means[at + 3];
      for (let k = 0; k < 3; k++) bytes[at + k] = alpha && means[at + k] / alpha;
      bytes[at + 3] = alpha;
    }
    return new Uint32Array(bytes.buffer);
  }
}
