// The parts of a file, or of a member of an album (section 2).

import { CHUNK_COST, chunkName, inflatePayload } from "./chunks.js";
import { refuse } from "./errors.js";
import { Reader } from "./fields.js";
import { readHeader } from "./header.js";
import { Layer, readPatchList } from "./layer/patches.js";
import { METADATA } from "./metadata.js";

/** @import { Chunk } from "./chunks.js" */
/** @import { Header } from "./header.js" */
/** @import { PatchCache, PatchList } from "./layer/patches.js" */
/** @import { Budget } from "./limits.js" */
/** @import { Metadata } from "./metadata.js" */

/**
 * A part whose body is still to be decoded.
 * @typedef {{ header: Header, metadata: Metadata, body: Uint8Array, layer: Layer | null }} Part
 */

/** All chunks are checked before any body is decoded, so that damage is found at once. */
export class PartParser {
  /**
   * @param {Reader} reader
   * @param {(reader: Reader) => Chunk} readChunk
   * @param {Budget} budget
   * @param {PatchCache} patchCache
   */
  constructor(reader, readChunk, budget, patchCache) {
    this.reader = reader;
    this.readChunk = readChunk;
    this.budget = budget;
    this.patchCache = patchCache;
  }

  /** @param {Header} [header] That of the first part, if no chunk has it. */
  readParts(header = this.readHeader()) {
    const parts = [this.readPart(header)];
    while (!header.isLast) parts.push(this.readPart((header = this.readHeader())));
    if (this.reader.remaining) refuse("trailing", "the file goes on after its last part");
    return parts;
  }

  readHeader() {
    const { tag, payload } = this.nextChunk();
    if (tag !== "H") refuse("no-header", `a part starts with ${chunkName(tag)}`);
    return readHeader(payload);
  }

  /**
   * @param {Header} header
   * @returns {Part}
   */
  readPart(header) {
    this.budget.spend("frames", header.frames);
    /** @type {Record<string, unknown>} */
    const metadata = {};
    for (let list = null; ; ) {
      const { tag, payload } = this.nextChunk();
      if (tag === "B") {
        return { header, metadata, body: payload, layer: list && this.readLayer(list) };
      }
      if (tag === "L") refuse("layer-order", "chunk L comes before the body");
      const kind = METADATA[tag];
      if (tag === "H" || (tag === "W" && list) || (kind && kind.name in metadata)) {
        refuse("repeated", `${chunkName(tag)} occurs twice in a part`);
      }
      if (kind) metadata[kind.name] = this.readMetadata(tag, payload, header);
      else if (tag === "W") list = readPatchList(payload, header, this.budget);
      else if (!/[a-z]/.test(tag)) refuse("unknown-chunk", `${chunkName(tag)} is unknown`);
    }
  }

  /** @param {PatchList} list */
  readLayer(list) {
    const { tag, payload } = this.nextChunk();
    if (tag !== "L") refuse("layer-order", `${chunkName(tag)} stands where the layer must`);
    return new Layer(list, payload, this.patchCache);
  }

  nextChunk() {
    const { tag, payload } = this.readChunk(this.reader);
    if (tag !== "B" && tag !== "L") this.budget.spend("metadata", payload.length + CHUNK_COST);
    return { tag, payload };
  }

  /**
   * @param {string} tag
   * @param {Uint8Array} payload
   * @param {Header} header
   */
  readMetadata(tag, payload, header) {
    const { zlib, read } = METADATA[tag];
    const bytes = zlib ? inflatePayload(payload, this.budget, "metadata") : payload;
    const reader = new Reader(bytes, chunkName(tag));
    const value = read(reader, header);
    reader.end();
    return value;
  }
}
