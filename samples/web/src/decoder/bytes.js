// Joins runs of bytes.

import { allocate } from "./limits.js";
import { sum } from "./notation.js";

/** @param {ArrayLike<number>[]} pieces */
export function joined(pieces) {
  const bytes = allocate(Uint8Array, sum(pieces.map((piece) => piece.length)));
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}
