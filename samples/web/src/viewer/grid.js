// A grid of thumbnails. Only the rows in sight and next to them have elements, however long it is.

import { clamp } from "../decoder/notation.js";
import { Thumbnails } from "./thumbnails.js";
import { ROOM, fillTile, formatCount, makeTile } from "./tile.js";

/** @import { Item } from "./thumbnails.js" */

/**
 * @typedef {object} Listing Some items, and how the grid was left when it last showed them.
 * @property {Item[]} items
 * @property {string} noun What one of them is called.
 * @property {string} [filter]
 * @property {Item} [chosen]
 * @property {number} [scrollTop]
 */

const LEAST_TILE_WIDTH = ROOM.width + 16;
const ROW_HEIGHT = ROOM.height + 60;
const SPARE_ROWS = 1;
/** An element can be only so tall. An album may have millions, and the filter finds the rest. */
const MOST_LISTED = 100_000;

export class Grid {
  #filter;
  #scroller;
  #sheet;
  #count;
  #onOpen;
  #thumbnails = new Thumbnails(ROOM, (item, thumbnail) => {
    const tile = this.#tiles.get(item);
    if (tile) fillTile(tile, thumbnail);
  });
  /** @type {Listing} */
  #listing = { items: [], noun: "" };
  /** @type {Item[]} These have passed the filter. */
  #listed = [];
  /** @type {Map<Item, HTMLElement>} */
  #tiles = new Map();
  #columns = 1;
  /** The place of the chosen item among the listed ones. */
  index = 0;

  /**
   * @param {HTMLElement} panel
   * @param {(item: Item) => void} onOpen
   */
  constructor(panel, onOpen) {
    const find = (/** @type {string} */ id) => /** @type {HTMLElement} */ (panel.querySelector(id));
    this.#filter = /** @type {HTMLInputElement} */ (find("#filter"));
    this.#scroller = find("#tiles");
    this.#sheet = find("#sheet");
    this.#count = find("#count");
    this.#onOpen = onOpen;
    this.#filter.addEventListener("input", () => {
      this.show(Object.assign(this.#listing, { filter: this.#filter.value, scrollTop: 0 }));
    });
    this.#filter.addEventListener("keydown", ({ key }) => key === "Enter" && this.open(this.index));
    this.#scroller.addEventListener("scroll", () => this.#layOut());
    this.#scroller.addEventListener("keydown", (event) => this.#onKey(event));
    new ResizeObserver(() => this.#layOut()).observe(this.#scroller);
  }

  get length() {
    return this.#listed.length;
  }

  /** @param {Listing} listing The panel must be visible by now. */
  show(listing) {
    const { items, noun, filter = "", chosen, scrollTop = 0 } = (this.#listing = listing);
    const wanted = filter.toLowerCase();
    const found = wanted ? items.filter(({ name }) => name.toLowerCase().includes(wanted)) : items;
    this.#listed = found.slice(0, MOST_LISTED);
    this.#filter.value = filter;
    const all = `${formatCount(items.length)} ${noun}${items.length === 1 ? "" : "s"}`;
    this.#count.textContent =
      this.length < items.length ? `${formatCount(this.length)} of ${all}` : all;
    this.#measure();
    this.#scroller.scrollTop = scrollTop;
    this.#choose(chosen ? this.#listed.indexOf(chosen) : 0);
  }

  /** Lets go of all files. */
  clear() {
    this.show({ items: [], noun: "" });
    this.#thumbnails.forget();
  }

  /** @param {number} index The place of an item. Past either end, nothing happens. */
  open(index) {
    const item = this.#listed[index];
    if (!item) return;
    this.index = index;
    this.#listing.chosen = item;
    this.#onOpen(item);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const columns = this.#columns;
    const page = columns * Math.max(1, Math.floor(this.#scroller.clientHeight / ROW_HEIGHT));
    /** @type {Record<string, number | undefined>} */
    const steps = {
      ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns,
      PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity,
    };
    const step = steps[event.key];
    if (step) this.#choose(this.index + step);
    else if (event.key === "Enter" || event.key === " ") this.open(this.index);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** @param {number} index */
  #choose(index) {
    const scroller = this.#scroller;
    this.index = Math.max(0, Math.min(index, this.length - 1));
    this.#listing.chosen = this.#listed[this.index];
    const top = Math.floor(this.index / this.#columns) * ROW_HEIGHT;
    scroller.scrollTop = clamp(scroller.scrollTop, top + ROW_HEIGHT - scroller.clientHeight, top);
    this.#layOut();
  }

  #measure() {
    this.#columns = Math.max(1, Math.floor(this.#scroller.clientWidth / LEAST_TILE_WIDTH));
    this.#sheet.style.height = `${Math.ceil(this.length / this.#columns) * ROW_HEIGHT}px`;
  }

  #layOut() {
    const { scrollTop, clientHeight } = this.#scroller;
    // While a picture is open the grid has no size, and leaves the cores to that picture.
    if (clientHeight === 0) {
      this.#tiles.clear();
      this.#sheet.replaceChildren();
      return this.#thumbnails.want([]);
    }
    this.#measure();
    this.#listing.scrollTop = scrollTop;
    const columns = this.#columns, top = columns * Math.floor(scrollTop / ROW_HEIGHT);
    const rows = Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS;
    const first = Math.max(0, top - columns * SPARE_ROWS);
    const near = this.#listed.slice(first, columns * rows);

    const before = this.#tiles;
    this.#tiles = new Map(near.map((item) => [item, before.get(item) ?? this.#newTile(item)]));
    for (const [item, tile] of before) if (!this.#tiles.has(item)) tile.remove();
    this.#scroller.removeAttribute("aria-activedescendant");
    // The elements are kept in the order of their items, for those who hear them read out.
    let next = this.#sheet.firstElementChild;
    [...this.#tiles.values()].forEach((tile, k) => {
      if (tile === next) next = tile.nextElementSibling;
      else this.#sheet.insertBefore(tile, next);
      this.#place(tile, first + k);
    });

    const inOrder = [...near.slice(top - first), ...near.slice(0, top - first)];
    this.#thumbnails.want(inOrder.filter((item) => this.#tiles.get(item)?.ariaBusy === "true"));
  }

  /** @param {Item} item */
  #newTile(item) {
    const tile = makeTile(item), thumbnail = this.#thumbnails.get(item);
    if (thumbnail) fillTile(tile, thumbnail);
    tile.addEventListener("click", () => this.open(this.#listed.indexOf(item)));
    return tile;
  }

  /**
   * @param {HTMLElement} tile
   * @param {number} index
   */
  #place(tile, index) {
    const columns = this.#columns, isChosen = index === this.index;
    Object.assign(tile.style, {
      left: `${(100 * (index % columns)) / columns}%`,
      top: `${Math.floor(index / columns) * ROW_HEIGHT}px`,
      width: `${100 / columns}%`,
      height: `${ROW_HEIGHT}px`,
    });
    const aria = { ariaPosInSet: index + 1, ariaSetSize: this.length, ariaSelected: isChosen };
    Object.assign(tile, { id: `tile-${index}`, ...aria });
    if (isChosen) this.#scroller.setAttribute("aria-activedescendant", tile.id);
  }
}
