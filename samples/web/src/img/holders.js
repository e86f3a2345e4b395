// Keeps the stand-ins of an element in step with the addresses that the page has given it.
// A *holder* is an element with candidates: an <img>, or a <source> of its <picture>.

import { withStandIns, withoutStandIns } from "./srcset.js";
import { StandIn } from "./stand-in.js";

/** @typedef {HTMLImageElement | HTMLSourceElement} Holder */

/** By its extension, or by its signature where a bundler has made it a data URL. */
const VVC_ADDRESS = /^[^?#]*\.vvc([?#]|$)|^data:[^,]*;base64,iVZWQ/i;
/** This spares most addresses of a page the time to resolve them. */
const MAY_BE_VVC = /\.vvc|^\s*(blob:|data:[^,]*,iVZWQ)/i;
const VVC_TYPE = /^\s*(image|application)\/(x-)?vvc\s*$/i;

/** @type {WeakMap<Holder, Map<string, StandIn>>} They are listed by the addresses as written. */
const standIns = new WeakMap();
/** @type {WeakMap<Holder, string>} A `blob:` address on which the browser has failed. */
const suspects = new WeakMap();

/** @param {string} url */
export const isVvc = (url) => VVC_ADDRESS.test(url);

/**
 * @param {HTMLImageElement} img
 * @returns {Holder[]}
 */
export function holdersOf(img) {
  const { parentElement: parent } = img;
  if (parent?.localName !== "picture") return [img];
  return [...[...parent.children].filter((child) => child instanceof HTMLSourceElement), img];
}

/** @param {HTMLImageElement} img */
export function standInsOf(img) {
  return holdersOf(img).flatMap((holder) => [...(standIns.get(holder)?.values() ?? [])]);
}

/**
 * Says whether a holder is an image for which the browser has nothing to choose or to wait for.
 * @param {Holder} holder
 */
export function isCertain(holder) {
  return holder instanceof HTMLImageElement && holder.loading !== "lazy" &&
    holdersOf(holder).length === 1 && withoutStandIns(holder.srcset) === "";
}

/**
 * Has an address without an extension tried as a .vvc.
 * @param {HTMLImageElement} img
 * @param {string} url
 */
export function suspect(img, url) {
  for (const holder of holdersOf(img)) suspects.set(holder, url);
}

/**
 * Writes the present stand-ins into a holder's `srcset`.
 * @param {Holder} holder
 * @returns {boolean} Whether the page has taken away a .vvc since the last time.
 */
export function update(holder) {
  const written = holder.getAttribute("srcset") ?? "", before = standIns.get(holder);
  const src = holder instanceof HTMLImageElement ? holder.getAttribute("src") : null;
  /** @type {Map<string, StandIn>} */
  const now = new Map();
  const srcset = withStandIns(withoutStandIns(written), src, (address) => {
    const standIn = now.get(address) ?? before?.get(address) ?? newStandIn(holder, address);
    if (standIn) now.set(address, standIn);
    return standIn?.place(isCertain(holder));
  });
  if (now.size > 0) standIns.set(holder, now);
  else standIns.delete(holder);

  // These go around the wrappers in hooks.js, which would only lead back here.
  const { setAttribute, removeAttribute } = Element.prototype;
  if (srcset !== written && srcset) setAttribute.call(holder, "srcset", srcset);
  else if (srcset !== written) removeAttribute.call(holder, "srcset");
  if (now.size > 0 && VVC_TYPE.test(holder.getAttribute("type") ?? "")) {
    setAttribute.call(holder, "type", "image/png");
  }

  const gone = [...(before ?? [])].filter(([address]) => !now.has(address));
  for (const [, standIn] of gone) standIn.release();
  return gone.length > 0;
}

/**
 * @param {Holder} holder
 * @param {string} address
 */
function newStandIn(holder, address) {
  if (!MAY_BE_VVC.test(address)) return undefined;
  try {
    const { href } = new URL(address, holder.baseURI);
    return isVvc(href) || href === suspects.get(holder) ? new StandIn(href) : undefined;
  } catch {
    return undefined;
  }
}
