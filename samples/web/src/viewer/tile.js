// One tile of the grid: a thumbnail and a name. Names and messages are only ever set as text.

/** @import { Item, Thumbnail } from "./thumbnails.js" */

/** A thumbnail is at most this large, in CSS pixels. The style sheet leaves room for it. */
export const ROOM = { width: 136, height: 112 };

/** @type {(n: number) => string} */
export const formatCount = (n) => n.toLocaleString("en");

/**
 * @param {string} className
 * @param {string} [text]
 */
function span(className, text = "") {
  return Object.assign(document.createElement("span"), { className, textContent: text });
}

/** @param {Item} item */
export function makeTile({ name }) {
  const tile = document.createElement("div");
  Object.assign(tile, { role: "option", title: name, ariaLabel: name, ariaBusy: "true" });
  tile.append(span("picture"), span("name", name.replace(/^.*\/(?=.)/s, "")), span("note"));
  return tile;
}

/**
 * @param {HTMLElement} tile
 * @param {Thumbnail} thumbnail
 */
export function fillTile(tile, { bitmap, width = 0, height = 0, members, failure }) {
  const [picture, , note] = tile.children;
  tile.ariaBusy = "false";
  if (failure !== undefined) {
    tile.classList.add("failed");
    tile.title += `\n${failure}`;
    picture.textContent = "Cannot open";
  } else if (members === undefined) {
    note.textContent = `${formatCount(width)} × ${formatCount(height)}`;
  } else {
    note.textContent = `Album of ${formatCount(members)}`;
  }
  if (bitmap) picture.replaceChildren(canvasOf(bitmap));
}

/**
 * Enlarges a small picture by a whole number, so that all its pixels have one size.
 * @param {ImageBitmap} bitmap
 */
function canvasOf(bitmap) {
  const { width, height } = bitmap;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
  const fit = devicePixelRatio * Math.min(ROOM.width / width, ROOM.height / height);
  const scale = (fit < 1 ? fit : Math.floor(fit)) / devicePixelRatio;
  Object.assign(canvas.style, { width: `${scale * width}px`, height: `${scale * height}px` });
  return canvas;
}
