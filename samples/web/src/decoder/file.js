// A whole file: from its bytes to its trees, and from those to its pixels.

import { Album } from "./album/album.js";
import { isAlbum } from "./album/index.js";
import { readChunk, readSignature } from "./chunks.js";
import { readBody } from "./codings/body.js";
import { Reader } from "./fields.js";
import { PatchCache } from "./layer/patches.js";
import { Budget, allocate, checkLimit, withDefaults } from "./limits.js";
import { isDeep } from "./modes.js";
import { byte } from "./notation.js";
import { PartParser } from "./parts.js";
import { Tree } from "./tree.js";

/** @import { Limits } from "./limits.js" */
/** @import { OnRead } from "./context/walk.js" */

/** @typedef {{ parts: Tree[], limits: Limits }} Parts */
/** @typedef {Parts & { album: Pick<Album, "names" | "decode"> | null }} DecodedFile */

const ignore = () => {};

/**
 * Reads a file into a Tree for each of its parts. Of an album it reads only the index.
 * @param {ArrayBufferView | ArrayBuffer} bytes
 * @param {Partial<Limits>} [limits]
 */
export function decode(bytes, limits = {}) {
  return decodeWithProgress(bytes, limits, ignore);
}

/**
 * @param {ArrayBufferView | ArrayBuffer} bytes
 * @param {Partial<Limits>} someLimits
 * @param {OnRead} onRead
 * @returns {DecodedFile}
 */
export function decodeWithProgress(bytes, someLimits, onRead) {
  const limits = withDefaults(someLimits);
  const view = ArrayBuffer.isView(bytes)
    ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : new Uint8Array(bytes);
  const reader = new Reader(view, "the file", "truncated");
  readSignature(reader);
  if (isAlbum(view.subarray(reader.at))) {
    return openAlbum(new Album(reader.rest(), limits, onRead), limits);
  }

  const budget = new Budget(limits);
  const parts = new PartParser(reader, readChunk, budget, new PatchCache())
    .readParts()
    .map((part) => new Tree(part, readBody(part.body, part.header, budget, onRead), limits));
  return { parts, limits, album: null };
}

/**
 * @param {Album} album
 * @param {Limits} limits
 * @returns {DecodedFile}
 */
function openAlbum(album, limits) {
  /** @type {Tree[] | undefined} */
  let parts;
  return {
    get parts() {
      return (parts ??= album.lazyParts());
    },
    limits,
    album: {
      get names() {
        return album.names;
      },
      decode: (name) => album.decode(name),
    },
  };
}

/**
 * Every pixel of every frame of every part, as `valueBytes` bytes each.
 * @param {import("../../vvc.js").Parts} file
 */
export function allPixels({ parts, limits }) {
  let pixels = 0;
  let length = 0;
  for (const { frames, width, height, mode } of parts) {
    checkLimit(limits, "pixels", width * height);
    pixels += frames.length * width * height;
    checkLimit(limits, "total_pixels", pixels, "limit-pixels");
    length += frames.length * width * height * mode.valueBytes;
  }
  const output = allocate(Uint8Array, length, "limit-pixels");
  let at = 0;
  for (const tree of parts) {
    for (let frame = 0; frame < tree.frames.length; frame++) {
      at = isDeep(tree.mode)
        ? writeValues(tree.samples({ frame }), 2, output, at)
        : writeValues(tree.pixels({ frame }), tree.mode.valueBytes, output, at);
    }
  }
  return output;
}

/**
 * @param {ArrayLike<number>} values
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
