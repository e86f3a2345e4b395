// Makes <img src="x.vvc"> show.
//
// The browser goes first: it chooses the address, waits if the image is lazy, fetches the file, and
// fails. That error is kept from the page, and is the cue to decode.

import { isStandIn, putStandIn, removeStandIns } from "./browser/srcset.js";
import { toPng } from "./browser/to-png.js";

/** By its extension, or by its signature where a bundler has made it a data URL. */
const VVC_ADDRESS = /^[^?#]*\.vvc([?#]|$)|^data:[^,]*;base64,iVZWQ/i;
const INSTALLED = Symbol.for("vvformat/img");

/** @type {WeakMap<HTMLImageElement, { decoding?: AbortController, pngs: string[] }>} */
const states = new WeakMap();
const collected = new FinalizationRegistry(revoke);
/** @type {MutationObserver} */
let observer;

/** @param {string[]} pngs */
function revoke(pngs) {
  for (const png of pngs.splice(0)) URL.revokeObjectURL(png);
}

/**
 * Listens at the image itself, since events do not reach the window from outside its document.
 * @param {HTMLImageElement} img
 */
function watch(img) {
  let state = states.get(img);
  if (state) return state;
  states.set(img, (state = { pngs: [] }));
  collected.register(img, state.pngs);
  img.addEventListener("error", onError, true);
  observer.observe(img, { attributeFilter: ["src", "srcset"] });
  return state;
}

/** @param {Event} event */
function onError(event) {
  const img = event.target;
  if (event.isTrusted && img instanceof HTMLImageElement && rescue(img)) {
    event.stopImmediatePropagation();
  }
}

/**
 * @param {HTMLImageElement} img One that has failed.
 * @returns {boolean} Whether it gets another try.
 */
function rescue(img) {
  const url = img.currentSrc;
  if (VVC_ADDRESS.test(url)) {
    show(img, url);
    return true;
  }
  // A copy of an image has the address of the original's PNG, which may be gone.
  if (!isStandIn(url) || watch(img).pngs.some((png) => url.startsWith(png))) return false;
  removeStandIns(img);
  return true;
}

/**
 * @param {HTMLImageElement} img
 * @param {string} url
 */
async function show(img, url) {
  const state = watch(img);
  state.decoding?.abort();
  const { signal } = (state.decoding = new AbortController());
  // Hides the icon of a broken image, and leaves the page's own styles alone.
  const veil = img.animate({ opacity: 0 }, { fill: "forwards" });
  try {
    const request = new Request(url, {
      cache: "force-cache", // The browser has only just fetched it.
      credentials: img.crossOrigin === "use-credentials" ? "include" : "same-origin",
      referrerPolicy: /** @type {ReferrerPolicy} */ (img.referrerPolicy),
    });
    const png = URL.createObjectURL(await toPng(request, {}, { signal }));
    state.pngs.push(png);
    putStandIn(img, url, png);
  } catch (error) {
    if (signal.aborted) return;
    console.warn("Cannot show", url, error);
    img.dispatchEvent(new Event("error"));
  } finally {
    veil.cancel();
  }
}

/** @param {MutationRecord[]} records */
function onMutations(records) {
  for (const { target, attributeName, addedNodes } of records) {
    addedNodes.forEach(adopt);
    if (!(attributeName && target instanceof HTMLImageElement)) continue;
    const state = watch(target);
    state.decoding?.abort();
    if (attributeName === "src") removeStandIns(target);
    if (!state.pngs.some((png) => target.srcset.includes(png))) revoke(state.pngs);
  }
}

/**
 * Watches the images in a node, and shows those that failed before they could be heard.
 * @param {Node} node
 */
function adopt(node) {
  if (!(node instanceof Element)) return;
  for (const img of node instanceof HTMLImageElement ? [node] : node.querySelectorAll("img")) {
    if (!watch(img).decoding && img.complete && img.naturalWidth === 0) rescue(img);
  }
}

/** An image from `new Image()` loads without ever being in the document. */
function watchWhenSourceIsSet() {
  const src = Object.getOwnPropertyDescriptor(HTMLImageElement.prototype, "src");
  Object.defineProperty(HTMLImageElement.prototype, "src", {
    ...src,
    set(url) {
      watch(this);
      src?.set?.call(this, url);
    },
  });
}

// On a server there is nothing to do, and a second copy would only undo the work of the first.
if (typeof document === "object" && !(INSTALLED in window)) {
  Object.defineProperty(window, INSTALLED, { value: true });
  observer = new MutationObserver(onMutations);
  observer.observe(document, { childList: true, subtree: true });
  window.addEventListener("error", onError, true);
  watchWhenSourceIsSet();
  adopt(document.documentElement);
}
