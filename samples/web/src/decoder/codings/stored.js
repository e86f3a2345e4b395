// The stored coding (section 9).

import { BitReader } from "../fields.js";
import { allocate, tabulate } from "../limits.js";
import { bytesFor, ceil, floor, min } from "../notation.js";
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
  const { mode, width, height, frames } = header;
  const pixels = frames * width * height;
  budget.spend("types", floor(pixels / 3));
  const bits = mode.name === "1" ? 1 : 8 * mode.valueBytes;
  checkLength(reader.remaining, bytesFor(pixels * bits));
  const run = new BitReader(reader);
  const values = tabulate(pixels, () => (bits === 1 ? run.bit() : reader.unsigned(bits / 8)));
  return { references: unsharedReferences(header), values };
}

/**
 * A tree in which every block is a type of its own, so that all codings are drawn alike.
 * @param {Header} header
 */
function unsharedReferences({ levels, width, height, frames }) {
  const references = [tabulate(frames, (frame) => frame)];
  for (let side = 2 ** (levels - 2); side >= 1; side /= 2) {
    references.push(groupInFours(frames, ceil(width / side), ceil(height / side)));
  }
  return references;
}

/**
 * The children of the level above a grid of blocks that are numbered in reading order.
 * @param {number} frames
 * @param {number} columns
 * @param {number} rows
 */
function groupInFours(frames, columns, rows) {
  const children = allocate(Uint32Array, 4 * frames * ceil(columns / 2) * ceil(rows / 2));
  for (let frame = 0, at = 0; frame < frames; frame++) {
    for (let y = 0; y < rows; y += 2) {
      const upper = (frame * rows + y) * columns;
      const lower = y + 1 < rows ? upper + columns : upper;
      for (let left = 0; left < columns; left += 2) {
        const right = min(left + 1, columns - 1);
        children[at++] = upper + left;
        children[at++] = upper + right;
        children[at++] = lower + left;
        children[at++] = lower + right;
      }
    }
  }
  return children;
}
