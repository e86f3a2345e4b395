// The mean colours of a tree's types, from which a picture is drawn at any power-of-two reduction.
// @ts-nocheck

import { coloursOfPixels, coloursOfValues } from "./colours.js";

/**
 * A "mean" is four floats: red, green and blue, each times alpha, and then alpha. A "colour" is
 * four bytes that are not premultiplied, handled as one 32-bit word.
 */
export class MeanColours {
  /** Where there are patches, means are taken from squares of pixels with this side. */
  static #CELL_SIDE = 256;

  #tree;
  #valueColours;
  #means = [];
  #colours = [];
  #clippedMeans = new Map();

  constructor(tree, range) {
    this.#tree = tree;
    this.#valueColours = coloursOfValues(tree, range);
    this.#colours[tree.levels - 1] = new Uint32Array(this.#valueColours.buffer);
  }

  /** The colour of each block of `level` in `box`, which is measured in such blocks. */
  draw(frame, level, box) {
    const cells = this.#cellsWithPatches(frame, level, box);
    if (cells.length > 0) return this.#drawWithLayer(frame, level, box, cells);
    const types = this.#tree.types({ frame, level, box });
    const table = (this.#colours[level] ??= MeanColours.toColours(this.#meansOf(level)));
    const colours = new Uint32Array(types.length);
    for (let i = 0; i < types.length; i++) colours[i] = table[types[i]];
    this.#mendEdges(level, box, types, colours);
    return colours;
  }

  /**
   * Boxes of pixels that do not overlap, and hold all that the patches cover of a box of blocks.
   * They come patch by patch, so that each patch is done with before the next is decoded.
   * @param {number} frame
   * @param {number} level
   * @param {number[]} box
   * @returns {number[][]}
   */
  #cellsWithPatches(frame, level, box) {
    const { layer, width, height } = this.#tree;
    if (!layer) return [];
    const step = MeanColours.#CELL_SIDE;
    const side = this.#tree.side(level);
    const [left, top, right, bottom] = box.map((edge, k) =>
      Math.min(edge * side, k % 2 ? height : width),
    );
    const start = (edge) => edge - (edge % step);
    const cells = new Map();
    for (const patch of layer.patchesIn(frame, { left, top, right, bottom })) {
      const xEnd = Math.min(right, patch.left + patch.width);
      const yEnd = Math.min(bottom, patch.top + patch.height);
      for (let y = start(Math.max(top, patch.top)); y < yEnd; y += step) {
        for (let x = start(Math.max(left, patch.left)); x < xEnd; x += step) {
          const far = [Math.min(right, x + step), Math.min(bottom, y + step)];
          cells.set(`${x} ${y}`, [Math.max(left, x), Math.max(top, y), ...far]);
        }
      }
    }
    return [...cells.values()];
  }

  /**
   * The mean of a type counts its holes in their own colour. Adding what filling them changes
   * takes time for the patches only, however large the blocks are.
   * @param {number} frame
   * @param {number} level
   * @param {number[]} box
   * @param {number[][]} cells
   * @returns {Uint32Array}
   */
  #drawWithLayer(frame, level, box, cells) {
    const tree = this.#tree;
    if (level === tree.levels - 1) {
      return new Uint32Array(coloursOfPixels(tree, tree.pixels({ frame, box })).buffer);
    }
    const [left, top, right, bottom] = box;
    const changes = new Float64Array(4 * (right - left) * (bottom - top));
    for (const cell of cells) this.#addChanges(changes, frame, level, box, cell);

    const side = tree.side(level);
    const types = tree.types({ frame, level, box });
    const means = new Float64Array(changes.length);
    for (let y = top, at = 0; y < bottom; y++) {
      const height = Math.min(side, tree.height - y * side);
      for (let x = left; x < right; x++, at += 4) {
        const width = Math.min(side, tree.width - x * side);
        if (width === side && height === side) this.#addMean(means, at, level, types[at / 4], 1);
        else means.set(this.#clippedMean(level, types[at / 4], width, height), at);
        for (let k = at; k < at + 4; k++) means[k] += changes[k] / (width * height);
      }
    }
    return MeanColours.toColours(means);
  }

  /**
   * Adds to each block of `box` how the sum of its pixels in `cell` changes when holes are filled.
   * @param {Float64Array} changes
   * @param {number} frame
   * @param {number} level
   * @param {number[]} box
   * @param {number[]} cell
   */
  #addChanges(changes, frame, level, box, cell) {
    const tree = this.#tree;
    const shift = tree.levels - 1 - level;
    const [left, top, right, bottom] = cell;
    const types = tree.types({ frame, box: cell });
    const pixels = new Uint32Array(types.length);
    for (let i = 0; i < types.length; i++) pixels[i] = tree.values[types[i]];
    tree.layer.fill(pixels, frame, { left, top, right, bottom });

    const before = this.#valueColours;
    const after = coloursOfPixels(tree, pixels);
    for (let y = top, i = 0; y < bottom; y++) {
      const row = ((y >> shift) - box[1]) * (box[2] - box[0]) - box[0];
      for (let x = left; x < right; x++, i++) {
        const at = 4 * (row + (x >> shift));
        const from = 4 * types[i];
        const was = before[from + 3];
        const alpha = after[4 * i + 3];
        changes[at] += alpha * after[4 * i] - was * before[from];
        changes[at + 1] += alpha * after[4 * i + 1] - was * before[from + 1];
        changes[at + 2] += alpha * after[4 * i + 2] - was * before[from + 2];
        changes[at + 3] += alpha - was;
      }
    }
  }

  /** Blocks of the last column and row may reach past the image, where pixels must not count. */
  #mendEdges(level, [left, top, right, bottom], types, colours) {
    const { width, height } = this.#tree;
    const side = this.#tree.side(level);
    const mend = (x, y) => {
      const at = (y - top) * (right - left) + x - left;
      const mean = this.#clippedMean(level, types[at], width - x * side, height - y * side);
      colours[at] = MeanColours.toColours(mean)[0];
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

  static toColours(means) {
    const bytes = new Uint8ClampedArray(means.length);
    for (let at = 0; at < means.length; at += 4) {
      const alpha = means[at + 3];
      for (let k = 0; k < 3; k++) bytes[at + k] = alpha && means[at + k] / alpha;
      bytes[at + 3] = alpha;
    }
    return new Uint32Array(bytes.buffer);
  }
}
