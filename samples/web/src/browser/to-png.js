// Fetches a .vvc, and has a worker turn it into a PNG.

import source from "./png-worker.js?worker";
import { Workers } from "./workers.js";

/** @import { Choice } from "./png-worker.js" */
/** @import { Watch } from "./workers.js" */

/** @typedef {string | URL | Request | Blob | ArrayBuffer | ArrayBufferView} Source */

const MOST_WORKERS = 4;
const IDLE_MS = 10_000;

/** @type {Workers | undefined} */
let workers;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let idleTimer;

/**
 * @param {Source} file
 * @param {Choice} choice
 * @param {Watch} watch
 */
export async function toPng(file, choice, watch) {
  workers ??= new Workers(source, Math.min(MOST_WORKERS, navigator.hardwareConcurrency || 1));
  const blob = await blobOf(file, watch.signal);
  try {
    return /** @type {Blob} */ (await workers.ask({ blob, ...choice }, watch));
  } finally {
    clearTimeout(idleTimer);
    idleTimer = setTimeout(() => workers?.dismissIdle(), IDLE_MS);
  }
}

/**
 * @param {Source} file
 * @param {AbortSignal} [signal]
 */
async function blobOf(file, signal) {
  if (typeof file === "string" || file instanceof URL || file instanceof Request) {
    const response = await fetch(file, { signal });
    if (!response.ok) throw new Error(`${response.url} answers with status ${response.status}`);
    return response.blob();
  }
  if (file instanceof Blob) return file;
  if (file instanceof ArrayBuffer || ArrayBuffer.isView(file)) {
    return new Blob([/** @type {BufferSource} */ (file)]);
  }
  throw new TypeError(`a file must be a URL, a Request, a Blob or bytes, not ${file}`);
}
