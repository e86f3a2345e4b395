// Takes an image from its placeholder to its picture, and keeps that from the page.

import { pictureAt } from "./files.js";
import { holdersOf, isCertain, isVvc, standInsOf, suspect, update } from "./holders.js";
import { delayLoad } from "./page-load.js";
import { standInOf } from "./srcset.js";
import { contentOf, isPlaceholder, useDataUrls } from "./stand-in.js";

/** @import { StandIn } from "./stand-in.js" */

/** @type {WeakMap<HTMLImageElement, ((isCurrent: boolean) => void)[]>} */
const waiters = new WeakMap();

/**
 * Brings an image's stand-ins up to date. It does nothing if they are.
 * @param {HTMLImageElement} img
 */
export function refresh(img) {
  // An image in a template or in a parsed document loads nothing, and its markup must stay clean.
  if (img.ownerDocument !== document) return;
  if (holdersOf(img).map(update).includes(true)) settle(img, false);
  // This comes later, since the page may be about to set `loading` or `crossOrigin`.
  if (standInsOf(img).length === 1) queueMicrotask(() => startEarly(img));
}

/**
 * Starts on a file without waiting for its placeholder, if the browser has nothing to decide.
 * @param {HTMLImageElement} img
 */
function startEarly(img) {
  const [standIn] = standInsOf(img);
  if (standIn?.state !== "waiting" || !isCertain(img)) return;
  standIn.start(() => pictureAt(standIn.source, img));
}

/**
 * Gives files that have failed another try, as a browser does when a source is set again.
 * @param {HTMLImageElement} img
 */
export function retry(img) {
  for (const standIn of standInsOf(img)) if (standIn.state === "failed") standIn.wait();
}

/**
 * Says whether what the browser has chosen for an image is not yet its picture.
 * @param {HTMLImageElement} img
 */
export function isWaiting({ currentSrc }) {
  return isPlaceholder(standInOf(currentSrc) ?? "");
}

/**
 * Waits for the next `load` or `error` that the page hears, or for the page to change the source.
 * @param {HTMLImageElement} img
 * @returns {Promise<boolean>} Whether the source is still the same.
 */
export function settled(img) {
  return new Promise((resolve) => waiters.set(img, [...(waiters.get(img) ?? []), resolve]));
}

/**
 * @param {HTMLImageElement} img
 * @param {boolean} isCurrent
 */
function settle(img, isCurrent) {
  for (const resolve of waiters.get(img) ?? []) resolve(isCurrent);
  waiters.delete(img);
}

/** @param {Event} event A `load` or an `error` of anything. */
export function onOutcome(event) {
  const img = event.target;
  if (!event.isTrusted || !(img instanceof HTMLImageElement)) return;
  if (event.type === "load" ? onLoad(img) : onError(img)) event.stopImmediatePropagation();
  else settle(img, true);
}

/** @type {(img: HTMLImageElement) => StandIn | undefined} */
const chosenBy = (img) => standInsOf(img).find(({ url }) => url === standInOf(img.currentSrc));

/**
 * @param {HTMLImageElement} img
 * @returns {boolean} Whether to keep the event from the page.
 */
function onLoad(img) {
  const chosen = chosenBy(img);
  for (const standIn of standInsOf(img)) if (standIn !== chosen) standIn.stop();
  if (chosen?.state === "waiting" && !chosen.isChosen) show(img, chosen);
  return isWaiting(img);
}

/**
 * @param {HTMLImageElement} img
 * @returns {boolean} Whether to keep the event from the page.
 */
function onError(img) {
  const url = img.currentSrc, chosen = chosenBy(img);
  if (chosen?.state === "waiting") {
    // Only a policy keeps a placeholder from loading.
    useDataUrls();
    if (url.startsWith("data:")) chosen.fail();
    else for (const standIn of standInsOf(img)) standIn.wait();
  } else if (chosen) {
    return false;
  } else if (!standInOf(url) && !isVvc(url)) {
    if (!url.startsWith("blob:")) return false;
    suspect(img, url);
  }
  refresh(img);
  return standInsOf(img).length > 0;
}

/**
 * Deals with an image that may have failed before it could be heard.
 * @param {HTMLImageElement} img
 */
export function catchUp(img) {
  if (img.complete && img.currentSrc && !img.naturalWidth) onError(img);
}

/**
 * @param {HTMLImageElement} img
 * @param {StandIn} standIn The one that the browser has chosen.
 */
async function show(img, standIn) {
  const { signal, png } = standIn.start(() => pictureAt(standIn.source, img));
  standIn.isChosen = true;
  const endDelay = img.loading === "lazy" ? undefined : delayLoad();
  try {
    const content = await contentOf(await png);
    signal.throwIfAborted();
    standIn.show(content);
    // If a resize makes the browser choose another candidate, this picture stays meanwhile.
    for (const other of standInsOf(img)) if (other.state === "waiting") other.wait(content);
  } catch (error) {
    if (signal.aborted) return;
    console.warn("Cannot show", standIn.source, error);
    standIn.fail();
  } finally {
    endDelay?.();
  }
  refresh(img);
}
