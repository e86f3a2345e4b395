// Writes stand-ins into a `srcset` in the place of its .vvc files, and takes them out again.
//
// A stand-in's address ends with the one that it replaced. So the text that the page wrote can be
// had back from the attribute alone, also in a clone or in markup that was saved.

import { unescaped } from "./escapes.js";

const MARK = "#vvc=";
const STAND_INS = /(, )?(?:blob|data):\S*#vvc=([^\s,]*)/g;
/** In a `srcset`: an address, and then any descriptors. */
const CANDIDATES = /([^\s,](?:\S*[^\s,])?)(,|\s[^,]*|$)/g;

/** @param {string} srcset */
export function withoutStandIns(srcset) {
  if (!srcset.includes(MARK)) return srcset;
  return srcset.replace(STAND_INS, (_, comma = "", address) =>
    address ? comma + unescaped(address) : "",
  );
}

/**
 * @param {string} srcset As the page wrote it.
 * @param {string | null} src An image's `src`. It stays as it is, and gets a stand-in at the end.
 * @param {(address: string) => string | undefined} standInFor
 */
export function withStandIns(srcset, src, standInFor) {
  let usesSrc = true;
  const replaced = srcset.replace(CANDIDATES, (candidate, address, descriptors) => {
    // A browser ignores `src` beside a candidate that has a width, or a density of 1.
    if (/^[\s,]*$|\dw\b/.test(descriptors) || parseFloat(descriptors) === 1) usesSrc = false;
    const standIn = standInFor(address);
    if (!standIn) return candidate;
    return standIn + MARK + address.replace(/[%,#]/g, encodeURIComponent) + descriptors;
  });
  const last = usesSrc && src && standInFor(src);
  return last ? `${replaced}${replaced && ", "}${last}${MARK}` : replaced;
}

/**
 * Gives the stand-in that an image has chosen, if it has chosen one.
 * @param {string} currentSrc
 */
export function standInOf(currentSrc) {
  const end = /^(blob|data):/.test(currentSrc) ? currentSrc.lastIndexOf(MARK) : -1;
  return end < 0 ? null : currentSrc.slice(0, end);
}
