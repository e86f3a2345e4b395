// Makes runs of bytes out of pieces and out of text.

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

/** @type {object & { fromBase64?: (text: string) => Uint8Array<ArrayBuffer> }} */
const builtIn = Uint8Array;

/** @param {string} base64 */
export function fromBase64(base64) {
  if (builtIn.fromBase64) return builtIn.fromBase64(base64);
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
