// The EXIF orientation: how stored pixels are turned and mirrored to be shown.
// @ts-nocheck

/** To show a picture, mirror it as `flipX` and `flipY` say, and then swap its axes if asked. */
export class Orientation {
  static #TAG = 0x0112;
  static #SHORT = 3;
  static #NAMES = [
    "upright",
    "mirrored",
    "turned 180°",
    "upside down and mirrored",
    "transposed",
    "turned 90° clockwise",
    "transverse",
    "turned 90° anticlockwise",
  ];

  constructor(exif) {
    const number = exif ? Orientation.#read(exif) : 1;
    this.number = number >= 1 && number <= 8 ? number : 1;
    this.name = Orientation.#NAMES[this.number - 1];
    this.flipX = [2, 3, 7, 8].includes(this.number);
    this.flipY = [3, 4, 6, 7].includes(this.number);
    this.swapsAxes = this.number >= 5;
  }

  /** Nothing vouches for an EXIF block, and a damaged one just leaves the picture upright. */
  static #read(exif) {
    const view = new DataView(exif.buffer, exif.byteOffset, exif.length);
    const magic = exif.length >= 8 ? view.getUint32(0) : 0;
    const little = magic === 0x49492a00;
    if (!little && magic !== 0x4d4d002a) return 1;
    const short = (at) => view.getUint16(at, little);
    const directory = view.getUint32(4, little);
    if (directory + 2 > exif.length) return 1;
    const end = Math.min(exif.length, directory + 2 + 12 * short(directory));
    for (let at = directory + 2; at + 12 <= end; at += 12) {
      if (short(at) === this.#TAG && short(at + 2) === this.#SHORT) return short(at + 8);
    }
    return 1;
  }

  /** Where a box of a stored image of the given size is shown. */
  toShown(box, size) {
    return this.#swap(this.#flip(box, size));
  }

  /** Where a shown box lies in a stored image of the given size. */
  toStored(box, size) {
    return this.#flip(this.#swap(box), size);
  }

  #flip([left, top, right, bottom], { width, height }) {
    if (this.flipX) [left, right] = [width - right, width - left];
    if (this.flipY) [top, bottom] = [height - bottom, height - top];
    return [left, top, right, bottom];
  }

  #swap([left, top, right, bottom]) {
    return this.swapsAxes ? [top, left, bottom, right] : [left, top, right, bottom];
  }

  /** Puts stored rows of pixels in the order in which they are shown. */
  arrange(pixels, width, height) {
    if (this.number === 1) return pixels;
    const [stepX, stepY] = this.swapsAxes ? [height, 1] : [1, width];
    const arranged = new Uint32Array(pixels.length);
    for (let y = 0, at = 0; y < height; y++) {
      const row = (this.flipY ? height - 1 - y : y) * stepY;
      for (let x = 0; x < width; x++) {
        arranged[row + (this.flipX ? width - 1 - x : x) * stepX] = pixels[at++];
      }
    }
    return arranged;
  }
}
