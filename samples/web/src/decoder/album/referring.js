// A referring frame: one tile in the quick coding that can copy from references (12.5).

import { refuse } from "../errors.js";
import { allocate } from "../limits.js";
import { isDeep, modeOf } from "../modes.js";
import { max } from "../notation.js";
import { openTile } from "../quick/kernel-tile.js";
import { LEAST_WIDTH, MOST_BITS, checkTileSize, formOf } from "../quick/layout.js";
import { layOut, recoloured } from "./sources.js";

/** @import { OnRead } from "../context/walk.js" */
/** @import { Reader } from "../fields.js" */
/** @import { Form, Tile } from "../quick/layout.js" */
/** @import { Reference } from "./references.js" */

/** @typedef {Tile & { form: Form, distances: number[], colours: Uint8Array }} ReferringFrame */
/** @typedef {{ form: Form, width: number, height: number, pixels: Int32Array }} Pixels */

/** Of these bits of the field `form`, only the highest is set. */
const FIXED_BITS = 0b10111000;

/**
 * @param {Reader} reader
 * @param {number} width
 * @param {number} height
 * @returns {ReferringFrame}
 */
export function readReferring(reader, width, height) {
  checkTileSize(width, height);
  const [flags, number] = reader.take(2), mode = modeOf(number), form = formOf(flags, mode);
  const isWrong = (flags & FIXED_BITS) !== 128 || form.bits > MOST_BITS || isDeep(mode) ||
    (form.stack && mode.channels > 1);
  if (isWrong) {
    refuse("referring-form", `a referring frame in mode ${mode.name} cannot have form ${flags}`);
  }
  const distances = [...reader.take(reader.byte())];
  const colours = reader.take(reader.number()), cells = reader.number();
  return { left: 0, top: 0, width, height, form, distances, colours, cells, stream: reader.rest() };
}

/**
 * @param {ReferringFrame} frame
 * @param {Reference | null} start The reference that it starts from.
 * @param {OnRead} onRead
 * @returns {Pixels & { decoder: ReturnType<typeof openTile> }}
 */
export function decodeReferring(frame, start, onRead) {
  const { form, width, height } = frame;
  if (start) checkFit(form, start.form);
  const sources = layOut(sourcesOf(frame, start), max(width, LEAST_WIDTH), form.filler);
  const decoder = openTile(form, frame, 1, onRead, start?.learnt, sources);
  decoder.frame(true);
  decoder.finish();

  const [{ P, origin, W }] = decoder.planes, { filler } = form;
  const pixels = allocate(Int32Array, width * height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let i = origin + y * W, end = i + width; i < end; i++) pixels[at++] = P[i] | filler;
  }
  return { form, width, height, pixels, decoder };
}

/**
 * @param {Form} form
 * @param {Form} before That of the reference that the frame starts from.
 */
function checkFit({ bits, mode }, before) {
  if (bits !== before.bits) {
    refuse("misfit", `tables of ${bits} bits cannot start from tables of ${before.bits}`);
  }
  const areColour = [mode, before.mode].every(({ name }) => name === "RGB" || name === "RGBA");
  if (mode !== before.mode && !areColour) {
    refuse("misfit", `mode ${mode.name} cannot start from a reference in mode ${before.mode.name}`);
  }
}

/**
 * @param {ReferringFrame} frame
 * @param {Reference | null} start
 * @returns {Pixels[]}
 */
function sourcesOf({ form, width, height, distances, colours }, start) {
  /** @type {Pixels[]} */
  const sources = distances.map((distance) => {
    let source = start;
    for (let k = 0; source && k < distance; k++) source = source.parent;
    return source ?? refuse("sources", `the chain has no reference at distance ${distance}`);
  });
  const [first] = sources;
  if (form.stack && (first?.width !== width || first.height !== height)) {
    refuse("sources", "a slice needs a first source of its own size");
  }
  if (colours.length > 0) {
    sources[0] = recoloured(first ?? refuse("sources", "there is no source to recolour"), colours);
  }
  return sources;
}
