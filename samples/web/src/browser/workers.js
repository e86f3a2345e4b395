// The page's side of its workers: a queue of requests, each of which can be watched and cancelled.

import { VVCError } from "../decoder/errors.js";

/** @typedef {{ signal?: AbortSignal, onProgress?: (share: number) => void }} Watch */
/** @typedef {{ name: string, message: string, rule?: string }} Failure */
/** @typedef {{ progress: number } | { failure: Failure } | { result: unknown }} Reply */

/**
 * @typedef {object} Job
 * @property {unknown} request
 * @property {(reply: Reply) => void} hear
 * @property {Worker} [worker]
 */

const NO_WORKER = "the decoder's worker failed: does the page's policy allow `worker-src blob:`?";

/** They start when they are needed, and from their text, so that a page on disk can have them. */
export class Workers {
  #source;
  #most;
  #url = "";
  #busy = 0;
  /** @type {Worker[]} */
  #idle = [];
  /** @type {Set<Job>} */
  #waiting = new Set();

  /**
   * @param {string} source
   * @param {number} most
   */
  constructor(source, most) {
    this.#source = source;
    this.#most = most;
  }

  /**
   * @param {unknown} request
   * @param {Watch} watch
   * @returns {Promise<unknown>}
   */
  ask(request, { signal, onProgress }) {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      // A decoder never looks up from its work, so only the end of its worker can stop it.
      const abort = () => {
        this.#end(job, false);
        reject(signal?.reason);
      };
      /** @type {Job} */
      const job = {
        request,
        hear: (reply) => {
          if ("progress" in reply) return onProgress?.(reply.progress);
          signal?.removeEventListener("abort", abort);
          this.#end(job, "result" in reply || "rule" in reply.failure);
          if ("result" in reply) resolve(reply.result);
          else reject(errorOf(reply.failure));
        },
      };
      signal?.addEventListener("abort", abort, { once: true });
      this.#waiting.add(job);
      this.#startJobs();
    });
  }

  /** Frees the memory of those that have nothing to do. */
  dismissIdle() {
    for (const worker of this.#idle.splice(0)) worker.terminate();
  }

  #startJobs() {
    for (const job of this.#waiting) {
      if (this.#busy === this.#most) return;
      this.#waiting.delete(job);
      try {
        this.#url ||= URL.createObjectURL(new Blob([this.#source], { type: "text/javascript" }));
        job.worker = this.#idle.pop() ?? new Worker(this.#url);
        this.#busy++;
        job.worker.onmessage = ({ data }) => job.hear(data);
        job.worker.onerror = () => job.hear({ failure: { name: "Error", message: NO_WORKER } });
        job.worker.postMessage(job.request);
      } catch (error) {
        job.hear({ failure: /** @type {Error} */ (error) });
      }
    }
  }

  /**
   * @param {Job} job
   * @param {boolean} keepWorker
   */
  #end(job, keepWorker) {
    const { worker } = job;
    this.#waiting.delete(job);
    if (!worker) return;
    worker.onmessage = worker.onerror = null;
    this.#busy--;
    if (keepWorker) this.#idle.push(worker);
    else worker.terminate();
    // Later, so that jobs which share the signal that ended this one are gone by then.
    queueMicrotask(() => this.#startJobs());
  }
}

/** @param {Failure} failure */
function errorOf({ name, message, rule }) {
  if (rule) return new VVCError(rule, message);
  return new ([RangeError, TypeError].find((type) => type.name === name) ?? Error)(message);
}
