// One part of a file as it is shown: in 8-bit RGBA and upright.
// @ts-nocheck

import { holdsPixels } from "../decoder/header.js";
import { MeanColours } from "./means.js";
import { Orientation } from "./orientation.js";
import { PixelMeans } from "./pixel-means.js";

/**
 * Gives the picture of a part's first frame, and then that of its other frames if it differs. It
 * does where the EXIF orientation holds for the first frame alone.
 * @param {import("../decoder/tree.js").Tree} tree
 * @param {number[] | null} range
 * @returns {Picture[]}
 */
export function picturesOf(tree, range) {
  const first = new Picture(tree, range);
  const differs = tree.metadata.exifFirstOnly && first.orientation.number !== 1;
  return differs ? [first, new Picture(tree, range, new Orientation())] : [first];
}

/**
 * Picks the picture of a frame among those of its part.
 * @param {Picture[]} pictures
 * @param {number} frame
 */
export function pictureFor(pictures, frame) {
  return pictures[Math.min(frame, pictures.length - 1)];
}

/** A box is [left, top, right, bottom], in pixels of the upright picture. */
export class Picture {
  #means;

  /**
   * @param {import("../decoder/tree.js").Tree} tree
   * @param {number[] | null} range The numbers that are black and white, if it is stretched.
   * @param {Orientation} [orientation]
   */
  constructor(tree, range, orientation = new Orientation(tree.metadata.exif)) {
    this.tree = tree;
    this.range = range;
    this.orientation = orientation;
    this.box = this.orientation.toShown([0, 0, tree.width, tree.height], tree);
    this.width = this.box[2];
    this.height = this.box[3];
    this.#means = holdsPixels(tree) ? new PixelMeans(tree, range) : new MeanColours(tree, range);
  }

  /** The part of a box that lies inside the picture. */
  clip(box) {
    return box.map((edge, k) => (k < 2 ? Math.max(edge, 0) : Math.min(edge, this.box[k])));
  }

  /** The box of the blocks of `side` pixels that cover a box. It may reach past the picture. */
  boxOfBlocks(box, side) {
    const stored = this.#storedBlocks(box, side).map((edge) => edge * side);
    return this.orientation.toShown(stored, this.tree);
  }

  /** Draws the blocks of `side` pixels that cover a box, a pixel for each. */
  patch(frame, box, side = 1) {
    const blocks = this.#storedBlocks(box, side);
    const [columns, rows] = [blocks[2] - blocks[0], blocks[3] - blocks[1]];
    const level = this.tree.levels - 1 - Math.round(Math.log2(side));
    const colours = this.orientation.arrange(this.#means.draw(frame, level, blocks), columns, rows);
    const [width, height] = this.orientation.swapsAxes ? [rows, columns] : [columns, rows];
    return { width, height, rgba: new Uint8ClampedArray(colours.buffer) };
  }

  /** The stored samples of the pixel that is shown at `x, y`. */
  samplesAt(frame, x, y) {
    return [...this.tree.samples({ frame, box: this.#storedBlocks([x, y, x + 1, y + 1], 1) })];
  }

  #storedBlocks(box, side) {
    const stored = this.orientation.toStored(box, this.tree);
    return stored.map((edge, k) => (k < 2 ? Math.floor(edge / side) : Math.ceil(edge / side)));
  }
}
