// Decodes a tile with the WebAssembly in kernel/, where that can run. It is several times as fast.

import { fromBase64 } from "../bytes.js";
import { refuse } from "../errors.js";
import { max } from "../notation.js";
import { Caches } from "./caches.js";
import { KERNEL } from "./kernel.js";
import { LEAST_WIDTH } from "./layout.js";
import { LANE_COUNT, lanes, resetLanes } from "./tables.js";
import { TileDecoder } from "./tile.js";

/** @import { OnRead } from "../context/walk.js" */
/** @import { Form, Tile } from "./layout.js" */
/** @import { Sources } from "./plane.js" */
/** @import { Learnt } from "./tile.js" */

/**
 * What kernel/tile.ts exports. Its variables are addresses.
 * @typedef {{ memory: WebAssembly.Memory }
 *   & Record<"setForm" | "startTile" | "startFrame" | "decodeCells" | "takeValues" | "finish",
 *     Routine>
 *   & Record<"stream" | "origin" | "values" | "LANES" | "GUESSES" | "SIMILAR" | "BY_NEIGHBOUR"
 *     | "LATEST" | "OLDER" | "THIRDS", { value: number }>} Kernel
 * @typedef {(...numbers: number[]) => number} Routine
 */

/** These are the rules and messages for `Fault` in kernel/memory.ts. */
const FAULTS = [
  ["limit-types", "there is no memory for a tile"],
  ["quick-state", "a frame starts with a state that is out of range"],
  ["quick-short", "a stream ends too soon"],
  ["quick-end", "a frame ends with a wrong state"],
  ["quick-left-over", "a stream goes on after its end"],
  ["quick-split", "a cell is split"],
  ["quick-offset", "a block is copied from an offset that does not reach"],
  ["quick-cells", "a tile has a wrong number of cells that are no copies"],
];
/** Its memory never shrinks, so an instance that has grown past this is not used again. */
const MOST_KEPT_BYTES = 2 ** 26;

/** @type {WebAssembly.Module | null | undefined} It is null if it cannot run here. */
let compiled;
/** @type {Kernel | undefined} */
let kept;

/** Gives an instance of the kernel, or null if a policy forbids it or the engine lacks SIMD. */
export function loadKernel() {
  if (kept || compiled === null) return kept ?? null;
  try {
    compiled ??= new WebAssembly.Module(fromBase64(KERNEL));
    const host = { refuse: (/** @type {number} */ k) => refuse(FAULTS[k][0], FAULTS[k][1]) };
    return (kept = /** @type {Kernel} */ (new WebAssembly.Instance(compiled, { host }).exports));
  } catch {
    return (compiled = null);
  }
}

/** Does now what the first tile would otherwise have to wait for. */
export function warmUp() {
  loadKernel();
  resetLanes(lanes);
}

/**
 * Starts to decode a tile, in the fastest way that there is for it here.
 * @param {ConstructorParameters<typeof TileDecoder>} given
 */
export function openTile(...given) {
  const [{ double, stack }] = given, kernel = !double && !stack && loadKernel();
  return kernel ? new KernelTile(kernel, ...given) : new TileDecoder(...given);
}

/** This does what `TileDecoder` does, and likewise each tile must end before the next starts. */
export class KernelTile {
  #kernel;
  #onRead;
  #sources;
  #told = 0;
  #H;
  #form;
  #values;
  #lanes;
  #caches;

  /**
   * @param {Kernel} kernel
   * @param {Form} form
   * @param {Tile} tile
   * @param {number} frames
   * @param {OnRead} onRead
   * @param {Learnt} [start]
   * @param {Sources} [sources]
   */
  constructor(kernel, form, { width, height, cells, stream }, frames, onRead, start, sources) {
    const { bits, channels, shift, filler, tinted } = form, W = max(width, LEAST_WIDTH);
    const before = frames > 1 ? W * height : (sources?.rows.length ?? 0);
    const shifts = shift.reduceRight((packed, next) => (packed << 8) | next);
    kernel.setForm(W, height, bits, channels, shifts, filler, +tinted);
    kernel.startTile(stream.length, cells, before);

    // The memory has its full size now, so these views stay valid.
    const { buffer } = kernel.memory, P = new Int32Array(buffer), origin = kernel.origin.value / 4;
    if (buffer.byteLength > MOST_KEPT_BYTES) kept = undefined;
    new Uint8Array(buffer).set(stream, kernel.stream.value);
    if (sources) P.set(sources.rows, origin - before);
    this.#lanes = new Int16Array(buffer, kernel.LANES.value, LANE_COUNT);
    if (start) this.#lanes.set(start.lanes);
    else resetLanes(this.#lanes);
    this.#caches = placeCaches(kernel, start?.caches ?? new Caches(bits));

    this.planes = [{ P, origin, W }];
    this.#kernel = kernel;
    this.#onRead = onRead;
    this.#sources = sources;
    this.#H = height;
    this.#form = form;
    this.#values = new Uint32Array(buffer, kernel.values.value, width);
  }

  /** @param {boolean} isFirst */
  frame(isFirst) {
    const kernel = this.#kernel, sources = this.#sources, H = this.#H;
    const [{ P, origin, W }] = this.planes, area = W * H;
    if (!isFirst) P.copyWithin(origin - area, origin, origin + area);
    if (sources) kernel.startFrame(sources.rows.length, W * sources.firstHeight);
    else kernel.startFrame(isFirst ? W : area, isFirst ? 0 : area);
    for (let cy = 0; 4 * cy < H; cy++) {
      const read = kernel.decodeCells(cy);
      this.#onRead(read - this.#told);
      this.#told = read;
    }
  }

  /** @param {number} y */
  valuesOf(y) {
    this.#kernel.takeValues(y, this.#form.valueShift, this.#form.valueMask);
    return this.#values;
  }

  finish() {
    this.#kernel.finish();
  }

  /** @returns {Learnt} */
  learnt() {
    return { lanes: this.#lanes.slice(), caches: new Caches(this.#form.bits, this.#caches) };
  }
}

/**
 * Copies caches into the kernel's memory, and gives views of them there.
 * @param {Kernel} kernel
 * @param {Caches} caches
 */
function placeCaches(kernel, caches) {
  /** @type {(address: { value: number }, table: Int32Array) => Int32Array} */
  const place = ({ value }, table) => {
    const view = new Int32Array(kernel.memory.buffer, value, table.length);
    view.set(table);
    return view;
  };
  return {
    guesses: place(kernel.GUESSES, caches.guesses),
    similar: place(kernel.SIMILAR, caches.similar),
    byNeighbour: place(kernel.BY_NEIGHBOUR, caches.byNeighbour),
    latest: place(kernel.LATEST, caches.latest),
    older: place(kernel.OLDER, caches.older),
    thirds: place(kernel.THIRDS, caches.thirds),
  };
}
