// Runs a program in a worker, or on the page's own thread where a policy forbids workers.

/**
 * @typedef {object} Program
 * @property {(self: unknown, data: object) => void} run It uses nothing from around it.
 * @property {object} data
 */

/**
 * @typedef {object} Thread
 * @property {((event: MessageEvent) => void) | null} onmessage
 * @property {((event: ErrorEvent) => void) | null} onerror It hears that a worker cannot run.
 * @property {(message: unknown) => void} postMessage
 * @property {() => void} terminate
 */

/** A page that lists its policies for Trusted Types can allow workers by this name. */
const POLICY_NAME = "vvformat";

/** Workers start from their text, so that a page on disk can have them. */
export class Threads {
  #program;
  /** @type {string | undefined} */
  #url;
  areRefused = false;

  /** @param {Program} program */
  constructor(program) {
    this.#program = program;
  }

  /** @returns {Thread} */
  start() {
    if (!this.areRefused) {
      try {
        const worker = new Worker((this.#url ??= this.#makeUrl()));
        worker.addEventListener("error", (event) => {
          event.preventDefault();
          this.areRefused = true;
        });
        return worker;
      } catch {
        this.areRefused = true;
      }
    }
    const { port1, port2 } = new MessageChannel();
    this.#program.run(port2, this.#program.data);
    return Object.assign(port1, { onerror: null, terminate: () => port1.close() });
  }

  #makeUrl() {
    const { run, data } = this.#program, text = `(${run})(self, ${JSON.stringify(data)});`;
    const url = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
    // The policy vouches for this one address, and nothing else can reach the policy.
    const { trustedTypes } = /** @type {any} */ (globalThis);
    try {
      const policy = trustedTypes.createPolicy(POLICY_NAME, { createScriptURL: () => url });
      return policy.createScriptURL(url);
    } catch {
      return url;
    }
  }
}
