// Shows what the worker is doing and how far it has come, beside the button that cancels it.

"use strict";

/* exported WorkPanel */
class WorkPanel {
  #panel;
  #text;
  #bar;
  /** @type {{ text: string }[]} The worker takes them in turn. */
  #tasks = [];
  /** How far the earlier tasks took the bar. The present one fills the rest. */
  #start = 0;

  /** @param {HTMLElement} panel */
  constructor(panel) {
    this.#panel = panel;
    this.#text = /** @type {HTMLElement} */ (panel.querySelector("span"));
    this.#bar = /** @type {HTMLProgressElement} */ (panel.querySelector("progress"));
  }

  /**
   * @template T
   * @param {string} text
   * @param {Promise<T>} promise
   */
  async during(text, promise) {
    const task = { text };
    this.#tasks.push(task);
    this.#update();
    try {
      return await promise;
    } finally {
      this.#tasks.splice(this.#tasks.indexOf(task), 1);
      this.#start = this.#bar.value < 1 ? this.#bar.value : 0;
      this.#update();
    }
  }

  /** @param {number} share Of the present task. */
  advance(share) {
    this.#bar.value = this.#start + (1 - this.#start) * share;
  }

  /** Empties the bar, for work that does not go on from the last. */
  reset() {
    this.#start = 0;
    this.#bar.removeAttribute("value");
  }

  #update() {
    this.#panel.hidden = this.#tasks.length === 0;
    this.#text.textContent = this.#tasks[0]?.text ?? "";
    if (this.#bar.value === 1) this.reset();
  }
}
