// Lists the members of an album, and says which one is chosen. Names are only ever set as text.

"use strict";

/* exported MemberList */
class MemberList {
  /** An album may have millions, and the filter finds the rest. */
  static #MOST_LISTED = 2000;

  #panel;
  #filter;
  #list;
  #count;
  /** @type {string[]} */
  #names = [];
  #chosen = "";

  /**
   * @param {HTMLElement} panel
   * @param {(name: string) => void} onChoose
   */
  constructor(panel, onChoose) {
    this.#panel = panel;
    this.#filter = /** @type {HTMLInputElement} */ (panel.querySelector("input"));
    this.#list = /** @type {HTMLSelectElement} */ (panel.querySelector("select"));
    this.#count = /** @type {HTMLElement} */ (panel.querySelector("p"));
    this.#filter.addEventListener("input", () => this.#fill());
    this.#list.addEventListener("change", () => onChoose((this.#chosen = this.#list.value)));
  }

  /** @param {string[]} [names] The first is chosen. Without any, the list is hidden. */
  show(names = []) {
    this.#names = names;
    this.#chosen = names[0];
    this.#filter.value = "";
    this.#panel.hidden = names.length === 0;
    this.#fill();
  }

  /** So that the member that was chosen can be chosen again. */
  unchoose() {
    this.#list.value = this.#chosen = "";
  }

  #fill() {
    const wanted = this.#filter.value.toLowerCase();
    const found = this.#names.filter((name) => name.toLowerCase().includes(wanted));
    const options = found.slice(0, MemberList.#MOST_LISTED).map((name) => new Option(name, name));
    this.#list.replaceChildren(...options);
    this.#list.value = this.#chosen;
    const [listed, all] = [options, this.#names].map(({ length }) => length.toLocaleString("en"));
    const noun = this.#names.length === 1 ? "member" : "members";
    this.#count.textContent = listed === all ? `${all} ${noun}` : `${listed} of ${all} ${noun}`;
  }
}
