// Keeps the surroundings of the view, so that panning only draws what it uncovers.

/** @import { Picture } from "../display/picture.js" */

const TILE_BLOCKS = 128;

/**
 * One frame at one reduction, put together from tiles. They are joined before they are scaled,
 * since tiles that are scaled one by one show seams.
 */
export class Mosaic {
  /** @type {number[]} */
  #whole;
  /** @type {Map<string, ReturnType<Picture["patch"]>>} */
  #tiles = new Map();

  /**
   * @param {Picture} picture
   * @param {number} frame
   * @param {number} side
   */
  constructor(picture, frame, side) {
    this.picture = picture;
    this.frame = frame;
    this.side = side;
    this.#whole = picture.boxOfBlocks(picture.box, side);
  }

  /**
   * Draws the tiles that cover a box, with a pixel for each block of `side` pixels.
   * @param {number[]} wanted
   * @param {(share: number) => void} onProgress
   */
  cover(wanted, onProgress) {
    const { picture, frame, side } = this;
    const step = TILE_BLOCKS * side;
    const box = wanted.map((edge, k) => {
      const origin = this.#whole[k % 2];
      if (k < 2) return origin + step * Math.floor((edge - origin) / step);
      return Math.min(this.#whole[k], origin + step * Math.ceil((edge - origin) / step));
    });
    const [left, top, right, bottom] = box;
    const image = new ImageData((right - left) / side, (bottom - top) / side);
    const count = Math.ceil(image.width / TILE_BLOCKS) * Math.ceil(image.height / TILE_BLOCKS);

    const kept = new Map();
    for (let y = top; y < bottom; y += step) {
      for (let x = left; x < right; x += step) {
        const key = `${x} ${y}`, inside = picture.clip([x, y, x + step, y + step]);
        kept.set(key, this.#tiles.get(key) ?? picture.patch(frame, inside, side));
        paste(image, kept.get(key), (x - left) / side, (y - top) / side);
        onProgress(kept.size / count);
      }
    }
    this.#tiles = kept;
    return { box, image };
  }
}

/**
 * @param {ImageData} image
 * @param {ReturnType<Picture["patch"]>} tile
 * @param {number} x
 * @param {number} y
 */
function paste(image, { width, height, rgba }, x, y) {
  for (let row = 0; row < height; row++) {
    const line = rgba.subarray(4 * width * row, 4 * width * (row + 1));
    image.data.set(line, 4 * ((y + row) * image.width + x));
  }
}
