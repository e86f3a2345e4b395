// Fetches each .vvc of a page once, and decodes each picture once, however many images show it.

import { bytesOf, bytesToPng, expectFile } from "../browser/to-png.js";
import { fromBase64 } from "../decoder/bytes.js";
import { VVCError } from "../decoder/errors.js";
import { Shared, WeakCache } from "./sharing.js";

/** @typedef {Shared<{ bytes: ArrayBuffer | Blob, id: number }>} Download */
/** @typedef {Shared<Blob> & { download: Download }} Picture It keeps its file for other members. */

/** @type {WeakCache<Download>} */
const downloads = new WeakCache();
/** @type {WeakCache<Picture>} */
const pictures = new WeakCache();
/** @type {Set<string>} The addresses that this script has asked for. */
const fetched = new Set();
let count = 0;

/**
 * Gives the work that makes a PNG of an address. Its fragment names a member of an album.
 * @param {string} url
 * @param {HTMLImageElement} img Its attributes say how to fetch.
 */
export function pictureAt(url, { crossOrigin, referrerPolicy, fetchPriority: priority }) {
  const credentials = crossOrigin === "use-credentials" ? "include" : "same-origin";
  const [address] = url.split("#", 1), fragment = memberIn(url.slice(address.length + 1));
  const options = /** @type {RequestInit} */ ({ credentials, referrerPolicy, priority });
  return pictures.get(`${credentials} ${url}`, () => {
    const download = downloads.get(`${credentials} ${address}`, () => new Shared(
      async (signal) => ({ bytes: await fetchFile(address, options, signal), id: count++ }),
    ));
    const picture = new Shared(async (signal) => {
      expectFile();
      const { bytes, id } = await download.wait(signal);
      try {
        return await bytesToPng(bytes, { fragment, id }, { signal });
      } catch (error) {
        // A missing member says nothing against the file, but a damaged file may get mended.
        if (error instanceof VVCError && fragment === undefined) download.isSpoilt = true;
        throw error;
      }
    });
    return Object.assign(picture, { download });
  });
}

/** @param {string} fragment */
function memberIn(fragment) {
  // A percent sign that starts no escape stands for itself, as it does in a path.
  const decode = (/** @type {string} */ escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  };
  return fragment.replace(/(%[\da-f]{2})+/gi, decode) || undefined;
}

/**
 * @param {string} address
 * @param {RequestInit} options
 * @param {AbortSignal} signal
 */
async function fetchFile(address, options, signal) {
  // The page's policy may forbid fetching a data URL, and there is no need to.
  const [, base64] = /^data:[^,]*;base64,(.*)$/is.exec(address) ?? [];
  if (base64) return fromBase64(decodeURIComponent(base64)).buffer;

  // A browser reads ahead in the markup. What it has only just fetched needs no second request.
  const isFresh = !fetched.has(address) && performance.getEntriesByName(address).length > 0;
  fetched.add(address);
  /** @param {RequestCache} cache */
  const get = (cache) => bytesOf(new Request(address, { ...options, cache }), signal);
  try {
    return await get(isFresh ? "force-cache" : "default");
  } catch (error) {
    // The cache may have an answer to a request without `Origin`, which lacks the header for CORS.
    if (error instanceof TypeError) return get("reload");
    throw error;
  }
}
