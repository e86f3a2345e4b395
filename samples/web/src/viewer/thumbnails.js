// Has workers make the thumbnails that the grid shows now, and keeps the latest ones.

import { Workers } from "../browser/workers.js";
import { idOf } from "./remote-file.js";
import program from "./worker.js?worker";

/** @import { Source } from "./sources.js" */

/** @typedef {{ name: string, source: Source, member?: string }} Item A file, or a member of one. */
/**
 * @typedef {object} Thumbnail
 * @property {ImageBitmap} [bitmap]
 * @property {number} [width] That of the whole picture.
 * @property {number} [height]
 * @property {number} [members] How many it has, if the item is an album.
 * @property {string} [failure]
 */

const MOST_KEPT = 500;
const MOST_WORKERS = 4;
/** Stopping work ends its worker, so only slow work is stopped when it has scrolled away. */
const PATIENCE_MS = 1000;

export class Thumbnails {
  #room;
  #onMade;
  /** One core is left to the page, so that it scrolls smoothly. */
  #most = Math.max(1, Math.min(MOST_WORKERS, navigator.hardwareConcurrency - 1));
  #workers = new Workers(program, this.#most);
  /** @type {Map<Item, Thumbnail>} The one that was used longest ago comes first. */
  #kept = new Map();
  /** @type {Set<Item>} */
  #wanted = new Set();
  /** @type {Set<Item>} */
  #running = new Set();

  /**
   * @param {{ width: number, height: number }} room The largest size, in CSS pixels.
   * @param {(item: Item, thumbnail: Thumbnail) => void} onMade
   */
  constructor(room, onMade) {
    this.#room = room;
    this.#onMade = onMade;
  }

  /** @param {Item} item */
  get(item) {
    const thumbnail = this.#kept.get(item);
    if (thumbnail && this.#kept.delete(item)) this.#kept.set(item, thumbnail);
    return thumbnail;
  }

  /** @param {Item[]} items These replace those wanted before, and are made in this order. */
  want(items) {
    this.#wanted = new Set(items);
    this.#startMore();
  }

  /** Frees the memory of the thumbnails and of the workers. */
  forget() {
    for (const { bitmap } of this.#kept.values()) bitmap?.close();
    this.#kept.clear();
    this.#workers.dismissIdle();
  }

  #startMore() {
    for (const item of this.#wanted) {
      if (this.#running.size === this.#most) return;
      if (!this.#running.has(item)) this.#make(item);
    }
  }

  /** @param {Item} item */
  async #make(item) {
    const controller = new AbortController(), { signal } = controller;
    const timer = setInterval(() => this.#wanted.has(item) || controller.abort(), PATIENCE_MS);
    this.#running.add(item);
    const thumbnail = await this.#ask(item, signal).catch(({ message }) => ({ failure: message }));
    clearInterval(timer);
    this.#running.delete(item);
    if (!signal.aborted) {
      this.#wanted.delete(item);
      this.#keep(item, thumbnail);
      this.#onMade(item, thumbnail);
    }
    this.#startMore();
  }

  /**
   * @param {Item} item
   * @param {AbortSignal} signal
   */
  async #ask({ source, member }, signal) {
    const blob = await source.read(), { width, height } = this.#room;
    const room = { width: width * devicePixelRatio, height: height * devicePixelRatio };
    const request = { task: "thumbnail", blob, id: idOf(blob), member, room };
    return /** @type {Thumbnail} */ (await this.#workers.ask(request, { signal }));
  }

  /**
   * @param {Item} item
   * @param {Thumbnail} thumbnail
   */
  #keep(item, thumbnail) {
    this.#kept.set(item, thumbnail);
    if (this.#kept.size <= MOST_KEPT) return;
    const [[oldest, { bitmap }]] = this.#kept;
    bitmap?.close();
    this.#kept.delete(oldest);
  }
}
