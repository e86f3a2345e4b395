// A whole file: from its bytes to its trees, and from those to its pixels.

import { allocate, checkLimit, withDefaults } from "./limits.js";
import { byte, sum } from "./notation.js";
import { FileParser } from "./parts.js";

/** @import { Limits } from "./limits.js" */
/** @import { Tree } from "./tree.js" */

/**
 * Reads a file, from a Uint8Array or an ArrayBuffer, into a Tree for each of its parts.
 * @param {ArrayBufferView | ArrayBuffer} bytes
 * @param {Partial<Limits>} [limits]
 */
export function decode(bytes, limits = {}) {
  const view = ArrayBuffer.isView(bytes)
    ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : new Uint8Array(bytes);
  const parser = new FileParser(view, withDefaults(limits));
  return { parts: parser.readTrees(), limits: parser.limits };
}

/**
 * Every pixel of every frame of every part, as `valueBytes` bytes each.
 * @param {{ parts: Tree[], limits: Limits }} file
 */
export function allPixels({ parts, limits }) {
  /** @param {Tree} tree */
  const pixelsOf = (tree) => tree.frames.length * tree.width * tree.height;
  for (const tree of parts) checkLimit(limits, "pixels", tree.width * tree.height);
  checkLimit(limits, "total_pixels", sum(parts.map(pixelsOf)), "limit-pixels");

  const length = sum(parts.map((tree) => pixelsOf(tree) * tree.mode.valueBytes));
  const output = allocate(Uint8Array, length, "limit-pixels");
  let at = 0;
  for (const tree of parts) {
    for (let frame = 0; frame < tree.frames.length; frame++) {
      at = writeValues(tree.pixels({ frame }), tree.mode.valueBytes, output, at);
    }
  }
  return output;
}

/**
 * @param {Uint32Array} values
 * @param {number} valueBytes
 * @param {Uint8Array} output
 * @param {number} at
 */
function writeValues(values, valueBytes, output, at) {
  for (let i = 0; i < values.length; i++) {
    for (let k = 0; k < valueBytes; k++) output[at++] = byte(values[i], k);
  }
  return at;
}
