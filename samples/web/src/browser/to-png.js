// Fetches a .vvc, and has a worker turn it into a PNG.

import program from "./png-worker.js?worker";
import { Workers } from "./workers.js";

/** @import { Choice } from "./png-worker.js" */
/** @import { Watch } from "./workers.js" */

/** @typedef {string | URL | Request | Blob | ArrayBuffer | ArrayBufferView} Source */

const MOST_WORKERS = 4;
/** A larger file is passed in a Blob, which is not copied for each member of an album. */
const MOST_COPIED_BYTES = 2 ** 20;
const IDLE_MS = 10_000;

/** @type {Workers | undefined} */
let workers;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let idleTimer;

/** Gives the workers, and puts off the time at which the idle ones end. */
function useWorkers() {
  clearTimeout(idleTimer);
  idleTimer = setTimeout(() => workers?.dismissIdle(), IDLE_MS);
  workers ??= new Workers(program, Math.min(MOST_WORKERS, navigator.hardwareConcurrency || 1));
  return workers;
}

/** Gets a worker ready for a file that is still to come. */
export function expectFile() {
  useWorkers().prepare();
}

/**
 * @param {Source} file
 * @param {Choice} choice
 * @param {Watch} watch
 */
export async function toPng(file, choice, watch) {
  return bytesToPng(await bytesOf(file, watch.signal), choice, watch);
}

/**
 * @param {ArrayBuffer | Blob} bytes They must not change until this has ended.
 * @param {Choice} choice
 * @param {Watch} watch
 */
export async function bytesToPng(bytes, choice, watch) {
  try {
    return /** @type {Blob} */ (await useWorkers().ask({ bytes, ...choice }, watch));
  } finally {
    useWorkers();
  }
}

/**
 * @param {Source} file
 * @param {AbortSignal} [signal]
 * @returns {Promise<ArrayBuffer | Blob>} A worker gets a small file sooner if it is not in a Blob.
 */
export async function bytesOf(file, signal) {
  if (typeof file === "string" || file instanceof URL || file instanceof Request) {
    const response = await fetch(file, { signal });
    const { ok, status, url } = response;
    if (!ok) throw Object.assign(new Error(`${url} answers with status ${status}`), { status });
    const bytes = await response.arrayBuffer();
    return bytes.byteLength > MOST_COPIED_BYTES ? new Blob([bytes]) : bytes;
  }
  if (file instanceof Blob) return file;
  if (file instanceof ArrayBuffer || ArrayBuffer.isView(file)) {
    return new Blob([/** @type {BufferSource} */ (file)]);
  }
  throw new TypeError(`a file must be a URL, a Request, a Blob or bytes, not ${file}`);
}
