// A file that is open in the viewer's worker, as the page sees it.

import { Workers } from "../browser/workers.js";
import program from "./worker.js?worker";

/** @import { Task } from "./worker.js" */

const workers = new Workers(program, 1);
/** @type {WeakMap<Blob, number>} */
const ids = new WeakMap();
let count = 0;

/**
 * Numbers the files, since a worker gets a new copy of a Blob with each request.
 * @param {Blob} blob
 */
export function idOf(blob) {
  if (!ids.has(blob)) ids.set(blob, count++);
  return ids.get(blob);
}

export class RemoteFile {
  #blob;
  #onProgress;
  #work = new AbortController();

  /**
   * Only one can be open at a time.
   * @param {Blob} blob
   * @param {(share: number) => void} onProgress
   */
  constructor(blob, onProgress) {
    this.#blob = blob;
    this.#onProgress = onProgress;
  }

  /** @param {Task} task */
  ask(task) {
    const watch = { signal: this.#work.signal, onProgress: this.#onProgress };
    return workers.ask({ ...task, blob: this.#blob, id: idOf(this.#blob) }, watch);
  }

  /** Ends all that has been asked so far with an AbortError. */
  cancel() {
    this.#work.abort();
    this.#work = new AbortController();
  }

  close() {
    this.#work.abort();
    workers.dismissIdle();
  }
}
