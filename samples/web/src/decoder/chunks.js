// The signature, and chunks (section 2).

import { crc32 } from "./crc32.js";
import { refuse } from "./errors.js";
import { Inflater } from "./zlib.js";

/** @import { Reader } from "./fields.js" */
/** @import { Budget } from "./limits.js" */

/** @typedef {{ tag: string, payload: Uint8Array }} Chunk */

const SIGNATURE = [0x89, 0x56, 0x56, 0x43];
/** What a chunk counts against a limit, beyond its length. */
export const CHUNK_COST = 256;

/**
 * Raw H.266 opens with a start code: two or more zero bytes, and then a 1.
 * @param {Uint8Array} bytes
 */
function looksLikeVideo(bytes) {
  const zeros = bytes.findIndex((value) => value !== 0);
  return zeros >= 2 && bytes[zeros] === 1;
}

/** @param {string} tag */
export function chunkName(tag) {
  return /[!-~]/.test(tag) ? `chunk ${tag}` : `chunk 0x${tag.charCodeAt(0).toString(16)}`;
}

/** @param {Reader} reader */
export function readSignature(reader) {
  if (looksLikeVideo(reader.bytes)) {
    refuse("signature", "this looks like raw H.266 video, which has the same extension");
  }
  if (SIGNATURE.some((expected) => reader.byte() !== expected)) {
    refuse("signature", "this is not a .vvc image: it lacks the signature");
  }
}

/**
 * Reads a chunk as a member of an album has it, without a checksum.
 * @param {Reader} reader
 * @returns {Chunk}
 */
export function readBareChunk(reader) {
  const tag = String.fromCharCode(reader.byte());
  return { tag, payload: reader.take(reader.number()) };
}

/** @param {Reader} reader */
export function readChunk(reader) {
  const start = reader.at;
  const chunk = readBareChunk(reader);
  readChecksum(reader, start, chunkName(chunk.tag));
  return chunk;
}

/**
 * Reads the checksum of all that has been read since `start`.
 * @param {Reader} reader
 * @param {number} start
 * @param {string} name
 */
export function readChecksum(reader, start, name) {
  const covered = reader.bytes.subarray(start, reader.at);
  if (reader.unsigned(4) !== crc32(covered)) {
    refuse("checksum", `${name} is damaged: its checksum is wrong`);
  }
}

/**
 * @param {Uint8Array} payload
 * @param {Budget} budget
 * @param {"metadata" | "index"} limit The one that the inflated bytes count against.
 */
export function inflatePayload(payload, budget, limit) {
  const inflated = new Inflater(payload, (size) => budget.check(limit, size)).inflate();
  budget.spend(limit, inflated.length);
  return inflated;
}
