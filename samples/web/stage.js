// Shows the visible part of a picture on a canvas, at any place and scale.

"use strict";

/** Places and distances are in device pixels, and `scale` is device pixels for each pixel. */
class Stage {
  static #MOST_CSS_SCALE = 128;
  static #CHEQUER_CSS_SIDE = 8;

  #canvas;
  #drawView;
  #onDraw;
  #mosaic = null;
  #picture = null;
  #frame = 0;
  #left = 0;
  #top = 0;
  #fitted = true;
  #drawRequested = false;
  scale = 1;

  /** `drawView(view)` promises a mosaic that covers the view, or null if there will be none. */
  constructor(canvas, drawView, onDraw) {
    this.#canvas = canvas;
    this.#drawView = drawView;
    this.#onDraw = onDraw;
    const observer = new ResizeObserver(([entry]) => this.#resize(entry));
    try {
      observer.observe(canvas, { box: "device-pixel-content-box" });
    } catch {
      observer.observe(canvas);
    }
  }

  /** Keeps the place and the scale if the size stays the same. `null` empties the stage. */
  show(picture, frame = 0) {
    const old = this.#picture;
    this.#picture = picture;
    this.#frame = frame;
    if (picture?.width === old?.width && picture?.height === old?.height) {
      this.#requestDraw();
    } else {
      this.#keep(null);
      this.fit();
    }
  }

  fit() {
    this.#fitted = true;
    if (this.#picture) this.scale = this.#fittingScale();
    this.#moveTo(0, 0);
  }

  /** Changes the scale and keeps the point at `x, y` where it is. */
  zoomTo(scale, x = this.#canvas.width / 2, y = this.#canvas.height / 2) {
    if (!this.#picture) return;
    const least = Math.min(1, this.#fittingScale() / 4);
    const old = this.scale;
    this.scale = Math.min(Math.max(scale, least), this.#mostScale);
    this.#fitted = false;
    const factor = this.scale / old;
    this.#moveTo(x - (x - this.#left) * factor, y - (y - this.#top) * factor);
  }

  /** Goes to the next power of two, up for 1 and down for -1, where pixels come out exact. */
  zoomStep(direction) {
    this.zoomTo(2 ** (direction * (Math.floor(direction * Math.log2(this.scale) + 0.05) + 1)));
  }

  panBy(dx, dy) {
    this.#moveTo(this.#left + dx, this.#top + dy);
  }

  /** The pixels that can be seen, and the side of the blocks that they are drawn from. */
  get view() {
    const { width, height, sides } = this.#picture;
    const [left, top] = this.#corner;
    const span = (start, room, size) => {
      const first = Math.min(size - 1, Math.max(0, Math.floor(-start / this.scale)));
      return [first, Math.min(size, Math.max(first + 1, Math.ceil((room - start) / this.scale)))];
    };
    const [x0, x1] = span(left, this.#canvas.width, width);
    const [y0, y1] = span(top, this.#canvas.height, height);
    const side = 2 ** Math.max(0, Math.round(-Math.log2(this.scale)));
    return { box: [x0, y0, x1, y1], side: Math.min(side, sides[0]) };
  }

  /** The column and row of the pixel at a place on the canvas, or null if there is none. */
  pixelAt(x, y) {
    if (!this.#picture) return null;
    const [left, top] = this.#corner;
    const [column, row] = [x - left, y - top].map((distance) => Math.floor(distance / this.scale));
    const { width, height } = this.#picture;
    return column >= 0 && column < width && row >= 0 && row < height ? [column, row] : null;
  }

  /** The place on the canvas at which a pointer's event happened. */
  placeOf({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    return { x: (clientX - left) * devicePixelRatio, y: (clientY - top) * devicePixelRatio };
  }

  get #corner() {
    return [Math.round(this.#left), Math.round(this.#top)];
  }

  get #mostScale() {
    return Stage.#MOST_CSS_SCALE * Math.ceil(devicePixelRatio);
  }

  /** Enlarges by whole numbers only, so that all pixels have one size. */
  #fittingScale() {
    const { width, height } = this.#picture;
    const scale = Math.min(this.#canvas.width / width, this.#canvas.height / height);
    return scale < 1 ? scale : Math.min(Math.floor(scale), this.#mostScale / 4);
  }

  /** A picture is centred where it has room to spare, and elsewhere leaves no gap. */
  #moveTo(left, top) {
    const settle = (start, room, size) =>
      size <= room ? (room - size) / 2 : Math.min(0, Math.max(start, room - size));
    if (this.#picture) {
      this.#left = settle(left, this.#canvas.width, this.#picture.width * this.scale);
      this.#top = settle(top, this.#canvas.height, this.#picture.height * this.scale);
    }
    this.#requestDraw();
  }

  #resize({ contentRect, devicePixelContentBoxSize }) {
    // The exact size is missing in Safari, and is not scaled where a screen is only emulated.
    const [exact] = devicePixelContentBoxSize ?? [];
    const toDevice = (css, device) => {
      const estimate = css * devicePixelRatio;
      return Math.max(1, Math.abs(device - estimate) <= 1 ? device : Math.round(estimate));
    };
    const canvas = this.#canvas;
    const { width, height } = canvas;
    canvas.width = toDevice(contentRect.width, exact?.inlineSize);
    canvas.height = toDevice(contentRect.height, exact?.blockSize);
    if (this.#fitted) this.fit();
    else this.panBy((canvas.width - width) / 2, (canvas.height - height) / 2);
    // A new size empties the canvas, which would flicker if it waited for the next frame.
    this.#draw();
  }

  #requestDraw() {
    if (this.#drawRequested) return;
    this.#drawRequested = true;
    requestAnimationFrame(() => {
      this.#drawRequested = false;
      this.#draw();
    });
  }

  /** Until the right mosaic comes, the last one stands in for it as far as it reaches. */
  #draw() {
    const context = this.#canvas.getContext("2d");
    context.reset();
    if (!this.#picture) return;
    if (!this.#isCovered()) this.#askForMosaic();
    const [left, top, width, height] = this.#visibleRectangle();
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
    if (this.#mosaic) this.#drawMosaic(context);
    this.#onDraw(this.#mosaic !== null);
  }

  #isCovered() {
    const mosaic = this.#mosaic;
    const { box, side } = this.view;
    if (mosaic?.picture !== this.#picture || mosaic.frame !== this.#frame) return false;
    const reaches = (edge, k) => (k < 2 ? edge <= box[k] : edge >= box[k]);
    return mosaic.side === side && mosaic.box.every(reaches);
  }

  /** Asks for one at a time, so that views and frames which have passed meanwhile are skipped. */
  async #askForMosaic() {
    if (this.#canvas.ariaBusy === "true") return;
    this.#canvas.ariaBusy = "true";
    // The canvas may be about to get another size.
    await new Promise((resolve) => setTimeout(resolve));
    const [picture, frame] = [this.#picture, this.#frame];
    const mosaic = picture && (await this.#drawView(this.view));
    this.#canvas.ariaBusy = "false";
    if (mosaic && picture === this.#picture) this.#keep({ ...mosaic, picture, frame });
    else mosaic?.bitmap.close();
    if (mosaic || picture !== this.#picture) this.#draw();
  }

  #keep(mosaic) {
    this.#mosaic?.bitmap.close();
    this.#mosaic = mosaic;
  }

  /** Even a picture that is far thinner than a device pixel gets one. */
  #visibleRectangle() {
    const [left, top] = this.#corner;
    const span = (start, room, size) => {
      const end = Math.min(room, start + Math.max(1, Math.round(size * this.scale)));
      return [Math.max(0, start), end - Math.max(0, start)];
    };
    const [x, width] = span(left, this.#canvas.width, this.#picture.width);
    const [y, height] = span(top, this.#canvas.height, this.#picture.height);
    return [x, y, width, height];
  }

  #chequer(context) {
    const side = Math.max(1, Math.round(Stage.#CHEQUER_CSS_SIDE * devicePixelRatio));
    const tile = new OffscreenCanvas(2 * side, 2 * side).getContext("2d");
    tile.fillStyle = "#fff";
    tile.fillRect(0, 0, 2 * side, 2 * side);
    tile.fillStyle = "#ccc";
    tile.fillRect(side, 0, side, side);
    tile.fillRect(0, side, side, side);
    return context.createPattern(tile.canvas, "repeat");
  }

  /** Hands the canvas only the visible blocks, since its floats are too short for far places. */
  #drawMosaic(context) {
    const { box: held, side, bitmap } = this.#mosaic;
    const box = this.view.box.map((edge, k) => (k < 2 ? Math.max : Math.min)(edge, held[k]));
    if (box[0] >= box[2] || box[1] >= box[3]) return;
    const span = (axis) => {
      const origin = held[axis];
      const first = Math.floor((box[axis] - origin) / side);
      const count = Math.ceil((box[axis + 2] - origin) / side) - first;
      const onScreen = (block) => this.#corner[axis] + (origin + block * side) * this.scale;
      const start = Math.round(onScreen(first));
      const end = Math.max(Math.round(onScreen(first + count)), this.#corner[axis] + 1);
      return [first, count, start, end - start];
    };
    const [column, columns, x, width] = span(0);
    const [row, rows, y, height] = span(1);
    context.fillStyle = this.#chequer(context);
    context.fillRect(x, y, width, height);
    context.imageSmoothingEnabled = this.scale < 1;
    context.drawImage(bitmap, column, row, columns, rows, x, y, width, height);
  }
}
