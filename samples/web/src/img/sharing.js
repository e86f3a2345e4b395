// Lets images share the work of fetching and decoding.

/** Work goes on for so long after the last image has lost interest, in case another wants it. */
const GRACE_MS = 100;

/**
 * Work that several images wait for. It stops when the last of them loses interest.
 * @template T
 */
export class Shared {
  #controller = new AbortController();
  #waiting = 0;
  #isDone = false;
  #promise;
  /** After a failure or a stop, the next image must start afresh. */
  isSpoilt = false;

  /** @param {(signal: AbortSignal) => Promise<T>} work */
  constructor(work) {
    this.#promise = work(this.#controller.signal);
    this.#promise.then(() => (this.#isDone = true), () => (this.isSpoilt = true));
  }

  /** @param {AbortSignal} signal */
  wait(signal) {
    this.#waiting++;
    signal.addEventListener("abort", () => {
      setTimeout(() => {
        if (--this.#waiting > 0 || this.#isDone) return;
        this.isSpoilt = true;
        this.#controller.abort();
      }, GRACE_MS);
    });
    return this.#promise;
  }
}

/**
 * Finds work by a key, for as long as an image holds on to it.
 * @template {{ isSpoilt: boolean } & object} T
 */
export class WeakCache {
  /** @type {Map<string, WeakRef<T>>} */
  #kept = new Map();
  /** @type {FinalizationRegistry<string>} */
  #collected = new FinalizationRegistry((key) => {
    if (!this.#kept.get(key)?.deref()) this.#kept.delete(key);
  });

  /**
   * @param {string} key
   * @param {() => T} make
   */
  get(key, make) {
    const known = this.#kept.get(key)?.deref();
    if (known && !known.isSpoilt) return known;
    const made = make();
    this.#kept.set(key, new WeakRef(made));
    this.#collected.register(made, key);
    return made;
  }
}
