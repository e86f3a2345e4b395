// One part of a file as it is shown: in 8-bit RGBA and upright.
// @ts-nocheck

import { holdsPixels } from "../decoder/header.js";
import { MeanColours } from "./means.js";
import { Orientation } from "./orientation.js";
import { PixelMeans } from "./pixel-means.js";

/** A box is [left, top, right, bottom], in pixels of the upright picture. */
export class Picture {
  #means;

  /**
   * @param {import("../decoder/tree.js").Tree} tree
   * @param {number[] | null} range The numbers that are black and white, if it is stretched.
   */
  constructor(tree, range) {
    this.tree = tree;
    this.range = range;
    this.orientation = new Orientation(tree.metadata.exif);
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

  #storedBlocks(box, side) {
    const stored = this.orientation.toStored(box, this.tree);
    return stored.map((edge, k) => (k < 2 ? Math.floor(edge / side) : Math.ceil(edge / side)));
  }
}
