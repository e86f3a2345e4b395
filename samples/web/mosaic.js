// Keeps the surroundings of the view on a canvas, so that panning only draws what it uncovers.

"use strict";

/**
 * One frame at one reduction, put together from tiles. They are joined before they are scaled,
 * since tiles that are scaled one by one show seams.
 */
class Mosaic {
  static #TILE_BLOCKS = 128;

  #picture;
  #frame;
  #whole;
  #tiles = new Map();
  canvas = document.createElement("canvas");
  /** What the canvas holds, with a pixel for each block of `side` pixels. */
  box = null;

  constructor(picture, frame, side) {
    this.#picture = picture;
    this.#frame = frame;
    this.#whole = picture.boxOfBlocks(picture.box, side);
    this.side = side;
  }

  cover(wanted) {
    if (this.box?.every((edge, k) => (k < 2 ? edge <= wanted[k] : edge >= wanted[k]))) return;
    const { canvas, side } = this;
    const step = Mosaic.#TILE_BLOCKS * side;
    this.box = wanted.map((edge, k) => {
      const origin = this.#whole[k % 2];
      if (k < 2) return origin + step * Math.floor((edge - origin) / step);
      return Math.min(this.#whole[k], origin + step * Math.ceil((edge - origin) / step));
    });
    const [left, top, right, bottom] = this.box;
    Object.assign(canvas, { width: (right - left) / side, height: (bottom - top) / side });

    const kept = new Map();
    for (let y = top; y < bottom; y += step) {
      for (let x = left; x < right; x += step) {
        const key = `${x} ${y}`;
        kept.set(key, this.#tiles.get(key) ?? this.#drawTile([x, y, x + step, y + step]));
        canvas.getContext("2d").putImageData(kept.get(key), (x - left) / side, (y - top) / side);
      }
    }
    this.#tiles = kept;
  }

  #drawTile(box) {
    const inside = this.#picture.clip(box);
    const { rgba, width } = this.#picture.patch(this.#frame, inside, this.side);
    return new ImageData(rgba, width);
  }
}
