// The stored coding (section 9).

import { BitReader } from "../fields.js";
import { tabulate } from "../limits.js";
import { bytesFor, floor } from "../notation.js";
import { checkLength } from "./counts.js";

/** @import { Reader } from "../fields.js" */
/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */

/**
 * @param {Reader} reader
 * @param {Header} header
 * @param {Budget} budget
 */
export function readStored(reader, header, budget) {
  checkLength(reader.remaining, storedLength(header, budget));
  return storedValues(reader, header);
}

/**
 * Counts the part's pixels against the limits, and returns the length of their data.
 * @param {Header} header
 * @param {Budget} budget
 */
export function storedLength({ mode, width, height, frames }, budget) {
  const pixels = frames * width * height;
  budget.spend("types", floor(pixels / 3));
  return mode.name === "1" ? bytesFor(pixels) : pixels * mode.valueBytes;
}

/**
 * @param {Reader} data
 * @param {Header} header
 */
export function storedValues(data, { mode, width, height, frames }) {
  const run = new BitReader(data);
  const next = mode.name === "1" ? () => run.bit() : () => data.unsigned(mode.valueBytes);
  return { references: null, values: tabulate(frames * width * height, next) };
}
