// What the browser is given in the place of one .vvc: first a placeholder, and then its PNG.

/** @import { Picture } from "./files.js" */

/** A placeholder says so in its address, so that it is known even after it has been replaced. */
const WAITING = "#waiting";
const EMPTY_SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="0" height="0"/>';

/** @typedef {Blob | string} Content A string is a data URL. */

/** @type {FinalizationRegistry<string>} */
const collected = new FinalizationRegistry((url) => URL.revokeObjectURL(url));
/** This turns true if the page's policy refuses `blob:` images, since it may allow `data:` ones. */
let usesData = false;
let serial = 0;
/** @type {string | undefined} */
let sharedUrl;

/** @param {string} standIn */
export const isPlaceholder = (standIn) => standIn.endsWith(WAITING);

/** Changes to data URLs from now on. */
export function useDataUrls() {
  usesData = true;
}

/**
 * Puts a picture in the form that the page's policy allows.
 * @param {Blob} png
 * @returns {Promise<Content>}
 */
export async function contentOf(png) {
  if (!usesData) return png;
  const reader = new FileReader();
  reader.readAsDataURL(png);
  await new Promise((resolve) => (reader.onloadend = resolve));
  return String(reader.result);
}

/** @type {(text: string, type: string) => Content} */
const contentOfText = (text, type) =>
  usesData ? `data:${type};base64,${btoa(text)}` : new Blob([text], { type });
const emptyPicture = () => contentOfText(EMPTY_SVG, "image/svg+xml");

export class StandIn {
  /** @type {"waiting" | "shown" | "failed"} */
  state = "waiting";
  url = "";
  /** Whether the browser has loaded the placeholder, and now waits for the picture. */
  isChosen = false;
  /** @type {Picture | undefined} Holding this lets other images share it. */
  picture;
  /** @type {{ controller: AbortController, png: Promise<Blob> } | undefined} */
  #work;
  #objectUrl = "";
  /** Whether it has no content of its own. */
  #isEmpty = true;

  /** @param {string} source The address of the .vvc, in full. */
  constructor(source) {
    this.source = source;
  }

  /**
   * Gives the address to put into `srcset`. Empty placeholders share one, which loads sooner. They
   * cannot where the browser has to decide, since it prefers, and never defers, what it has loaded.
   * @param {boolean} isCertain Whether the browser will load this candidate at once in any case.
   */
  place(isCertain) {
    if (this.#isEmpty && isCertain && !usesData) {
      sharedUrl ??= URL.createObjectURL(/** @type {Blob} */ (emptyPicture())) + WAITING;
      this.url = sharedUrl;
    } else if (this.#isEmpty) {
      this.#setContent(emptyPicture());
    }
    return this.url;
  }

  /** @param {Content} [meanwhile] This shows until the picture is there. */
  wait(meanwhile) {
    this.#become("waiting", meanwhile);
  }

  /** @param {Content} content */
  show(content) {
    this.#become("shown", content);
  }

  /** Gives the browser something that is no image, so that it fails in its own way. */
  fail() {
    this.#become("failed", contentOfText("failed", "image/png"));
  }

  /**
   * Starts to make the picture, unless that has been started.
   * @param {() => Picture} find
   */
  start(find) {
    if (!this.#work) {
      const controller = new AbortController();
      this.picture = find();
      this.#work = { controller, png: this.picture.wait(controller.signal) };
    }
    return { signal: this.#work.controller.signal, png: this.#work.png };
  }

  stop() {
    this.#work?.controller.abort();
    this.#work = undefined;
    this.isChosen = false;
  }

  release() {
    this.stop();
    collected.unregister(this);
    if (this.#objectUrl) URL.revokeObjectURL(this.#objectUrl);
    this.#objectUrl = "";
  }

  /**
   * @param {StandIn["state"]} state
   * @param {Content} [content]
   */
  #become(state, content) {
    this.release();
    this.state = state;
    this.#isEmpty = true;
    if (content) this.#setContent(content);
  }

  /** @param {Content} content */
  #setContent(content) {
    if (content instanceof Blob) {
      this.#objectUrl = URL.createObjectURL(content);
      collected.register(this, this.#objectUrl, this);
    }
    this.#isEmpty = false;
    this.url = this.#objectUrl || `${content}#${serial++}`;
    if (this.state === "waiting") this.url += WAITING;
  }
}
