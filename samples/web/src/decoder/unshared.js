// The tree of a part that holds pixels, in which every block is a type of its own.

import { allocate } from "./limits.js";
import { ceil, min } from "./notation.js";

/** @typedef {{ levels: number, width: number, height: number }} Size */

/**
 * @param {Size} size
 * @param {number} frames
 */
export function unsharedCounts({ levels, width, height }, frames) {
  return Array.from({ length: levels }, (_, level) => {
    const side = 2 ** (levels - 1 - level);
    return frames * ceil(width / side) * ceil(height / side);
  });
}

/**
 * @param {Size} size
 * @param {number} frames
 */
export function unsharedChildren({ levels, width, height }, frames) {
  const children = [];
  for (let side = 2 ** (levels - 2); side >= 1; side /= 2) {
    children.push(groupInFours(frames, ceil(width / side), ceil(height / side)));
  }
  return children;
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
