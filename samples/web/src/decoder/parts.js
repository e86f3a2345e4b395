// Chunks and parts (section 2).

import { readBody } from "./codings/body.js";
import { Layer, PatchCache, readPatchList } from "./layer/patches.js";
import { crc32 } from "./crc32.js";
import { refuse } from "./errors.js";
import { Reader } from "./fields.js";
import { readHeader } from "./header.js";
import { checkLimit } from "./limits.js";
import { METADATA } from "./metadata.js";
import { Tree } from "./tree.js";
import { Inflater } from "./zlib.js";

/** @import { PatchList } from "./layer/patches.js" */
/** @import { Header } from "./header.js" */
/** @import { Limits } from "./limits.js" */

const SIGNATURE = [0x89, 0x56, 0x56, 0x43];
const CHUNK_COST = 256;

/**
 * Raw H.266 opens with a start code: two or more zero bytes, and then a 1.
 * @param {Uint8Array} bytes
 */
function looksLikeVideo(bytes) {
  const zeros = bytes.findIndex((value) => value !== 0);
  return zeros >= 2 && bytes[zeros] === 1;
}

/** @param {string} tag */
function chunkName(tag) {
  return /[!-~]/.test(tag) ? `chunk ${tag}` : `chunk 0x${tag.charCodeAt(0).toString(16)}`;
}

export class FileParser {
  /**
   * @param {Uint8Array} bytes
   * @param {Limits} limits
   */
  constructor(bytes, limits) {
    this.reader = new Reader(bytes, "the file", "truncated");
    this.limits = limits;
    /** @type {Record<string, number>} */
    this.spent = { frames: 0, metadata: 0, types: 0, blocks: 0, layer: 0 };
    this.patchCache = new PatchCache();
  }

  /** All chunks are checked before any body is decoded, so that damage is found at once. */
  readTrees() {
    this.readSignature();
    const parts = [];
    do parts.push(this.readPart());
    while (!parts[parts.length - 1].header.isLast);
    if (this.reader.remaining) refuse("trailing", "the file goes on after its last part");
    const { limits } = this;
    const spend = this.spend.bind(this);
    return parts.map(
      ({ header, metadata, body, layer }) =>
        new Tree(header, metadata, readBody(body, header, spend), limits, layer),
    );
  }

  readSignature() {
    if (looksLikeVideo(this.reader.bytes)) {
      refuse("signature", "this looks like raw H.266 video, which has the same extension");
    }
    if (SIGNATURE.some((expected) => this.reader.byte() !== expected)) {
      refuse("signature", "this is not a .vvc image: it lacks the signature");
    }
  }

  readPart() {
    const first = this.readChunk();
    if (first.tag !== "H") refuse("no-header", `a part starts with ${chunkName(first.tag)}`);
    const header = readHeader(first.payload);
    this.spend("frames", header.frames);

    /** @type {Record<string, unknown>} */
    const metadata = {};
    for (let list = null; ; ) {
      const { tag, payload } = this.readChunk();
      if (tag === "B") {
        return { header, metadata, body: payload, layer: list && this.readLayer(list) };
      }
      if (tag === "L") refuse("layer-order", "chunk L comes before the body");
      const kind = METADATA[tag];
      if (tag === "H" || (tag === "W" && list) || (kind && kind.name in metadata)) {
        refuse("repeated", `${chunkName(tag)} occurs twice in a part`);
      }
      if (kind) metadata[kind.name] = this.readMetadata(tag, payload, header);
      else if (tag === "W") list = this.readPatches(payload, header);
      else if (!/[a-z]/.test(tag)) refuse("unknown-chunk", `${chunkName(tag)} is unknown`);
    }
  }

  /**
   * @param {Uint8Array} payload
   * @param {Header} header
   * @returns {PatchList}
   */
  readPatches(payload, header) {
    return readPatchList(new Reader(payload, "chunk W"), header, this.spend.bind(this));
  }

  /**
   * @param {PatchList} list
   * @returns {Layer}
   */
  readLayer(list) {
    const { tag, payload } = this.readChunk();
    if (tag !== "L") refuse("layer-order", `${chunkName(tag)} stands where the layer must`);
    return new Layer(list, payload, this.patchCache);
  }

  readChunk() {
    const { reader } = this;
    const start = reader.at;
    const tag = String.fromCharCode(reader.byte());
    const payload = reader.take(reader.number());
    const covered = reader.bytes.subarray(start, reader.at);
    if (reader.unsigned(4) !== crc32(covered)) {
      refuse("checksum", `${chunkName(tag)} is damaged: its checksum is wrong`);
    }
    if (tag !== "B" && tag !== "L") this.spend("metadata", payload.length + CHUNK_COST);
    return { tag, payload };
  }

  /**
   * @param {string} tag
   * @param {Uint8Array} payload
   * @param {Header} header
   */
  readMetadata(tag, payload, header) {
    const { zlib, read } = METADATA[tag];
    const reader = new Reader(zlib ? this.inflate(payload) : payload, chunkName(tag));
    const value = read(reader, header);
    reader.end();
    return value;
  }

  /** @param {Uint8Array} payload */
  inflate(payload) {
    /** @param {number} size */
    const checkSize = (size) => checkLimit(this.limits, "metadata", this.spent.metadata + size);
    const inflated = new Inflater(payload, checkSize).inflate();
    this.spend("metadata", inflated.length);
    return inflated;
  }

  /**
   * @param {keyof Limits} limit
   * @param {number} amount
   */
  spend(limit, amount) {
    this.spent[limit] += amount;
    checkLimit(this.limits, limit, this.spent[limit]);
  }
}
