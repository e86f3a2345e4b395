// Shows the place and the stored samples of the pixel under the pointer.

"use strict";

/**
 * @typedef {object} Pointable What the read-out needs of the stage.
 * @property {(event: PointerEvent) => { x: number, y: number }} placeOf
 * @property {(x: number, y: number) => number[] | null} pixelAt
 */

/* exported Readout */
class Readout {
  #element;
  #stage;
  #askSamples;
  /** @type {{ x: number, y: number } | null} */
  #pointer = null;
  #isAsking = false;
  #isStale = false;

  /**
   * @param {HTMLElement} element
   * @param {HTMLCanvasElement} canvas
   * @param {Pointable} stage
   * @param {(column: number, row: number) => Promise<number[]>} askSamples
   */
  constructor(element, canvas, stage, askSamples) {
    this.#element = element;
    this.#stage = stage;
    this.#askSamples = askSamples;
    for (const type of /** @type {const} */ (["pointerdown", "pointermove", "pointerleave"])) {
      canvas.addEventListener(type, (event) => {
        this.#pointer = type === "pointerleave" ? null : stage.placeOf(event);
        this.update();
      });
    }
  }

  /** Asks for one pixel at a time, so that those which the pointer has passed are skipped. */
  async update() {
    const pixel = this.#pixel();
    if (!pixel) this.#element.textContent = "";
    this.#isStale = this.#isAsking;
    if (!pixel || this.#isAsking) return;

    const [column, row] = pixel;
    this.#isAsking = true;
    // A request fails when it is cancelled or the file is bad, and the viewer reports both itself.
    const samples = await this.#askSamples(column, row).catch(() => null);
    this.#isAsking = false;
    const text = samples && `x ${column}, y ${row}: ${samples.map(Readout.#format).join(", ")}`;
    this.#element.textContent = this.#pixel() && text;
    if (samples && this.#isStale) this.update();
  }

  #pixel() {
    return this.#pointer && this.#stage.pixelAt(this.#pointer.x, this.#pointer.y);
  }

  /**
   * Gives a float of 32 bits the fewest digits that tell it from every other.
   * @param {number} sample
   */
  static #format(sample) {
    if (Number.isSafeInteger(sample) || !Number.isFinite(sample)) return sample;
    let digits = 1;
    while (Math.fround(Number(sample.toPrecision(digits))) !== sample) digits++;
    return Number(sample.toPrecision(digits));
  }
}
