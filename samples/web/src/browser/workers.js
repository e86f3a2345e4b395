// The page's side of its workers: a queue of requests, each of which can be watched and cancelled.

import { VVCError } from "../decoder/errors.js";
import { Threads } from "./threads.js";

/** @import { Program, Thread } from "./threads.js" */

/** @typedef {{ signal?: AbortSignal, onProgress?: (share: number) => void }} Watch */
/** @typedef {{ name: string, message: string, rule?: string }} Failure */
/** @typedef {{ progress: number } | { failure: Failure } | { result: unknown }} Reply */

/**
 * @typedef {object} Job
 * @property {unknown} request
 * @property {(reply: Reply) => void} hear
 * @property {Thread} [worker]
 */

export class Workers {
  #threads;
  #most;
  #busy = 0;
  /** @type {Thread[]} */
  #idle = [];
  /** @type {Set<Job>} */
  #waiting = new Set();

  /**
   * @param {Program} program
   * @param {number} most
   */
  constructor(program, most) {
    this.#threads = new Threads(program);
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

  /** Starts one more ahead of a request, so that it gets ready while a file is on its way. */
  prepare() {
    if (this.#busy + this.#idle.length < this.#room) this.#idle.push(this.#start());
  }

  /** Frees the memory of those that have nothing to do. */
  dismissIdle() {
    for (const worker of this.#idle.splice(0)) worker.terminate();
  }

  get #room() {
    return this.#threads.areRefused ? 1 : this.#most;
  }

  #start() {
    const worker = this.#threads.start();
    worker.onerror = () => {
      this.#idle = this.#idle.filter((other) => other !== worker);
    };
    return worker;
  }

  #startJobs() {
    for (const job of this.#waiting) {
      if (this.#busy >= this.#room) return;
      this.#waiting.delete(job);
      try {
        job.worker = this.#idle.pop() ?? this.#start();
        this.#busy++;
        job.worker.onmessage = ({ data }) => job.hear(data);
        job.worker.onerror = () => this.#startAgain(job);
        job.worker.postMessage(job.request);
      } catch (error) {
        job.hear({ failure: /** @type {Error} */ (error) });
      }
    }
  }

  /** @param {Job} job Its worker could not start, so the page's own thread takes it. */
  #startAgain(job) {
    this.#end(job, false);
    job.worker = undefined;
    this.#waiting.add(job);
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
