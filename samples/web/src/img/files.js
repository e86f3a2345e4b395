// Fetches each .vvc of a page once, and decodes each picture once, however many images show it.

import { bytesOf, bytesToPng, expectFile } from "../browser/to-png.js";
import { fromBase64 } from "../decoder/bytes.js";
import { VVCError } from "../decoder/errors.js";
import { unescaped } from "./escapes.js";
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
export function pictureAt(url, img) {
  const [address] = url.split("#", 1);
  const fragment = unescaped(url.slice(address.length + 1)) || undefined;
  return pictures.get(`${img.crossOrigin} ${url}`, () => {
    const download = downloads.get(`${img.crossOrigin} ${address}`, () => new Shared(
      async (signal) => ({ bytes: await fetchFile(address, img, signal), id: count++ }),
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

/**
 * @param {string} address
 * @param {HTMLImageElement} img
 * @param {AbortSignal} signal
 */
async function fetchFile(address, { crossOrigin, referrerPolicy, fetchPriority }, signal) {
  // The page's policy may forbid fetching a data URL, and there is no need to.
  const [, base64] = /^data:[^,]*;base64,(.*)$/is.exec(address) ?? [];
  if (base64) return fromBase64(unescaped(base64)).buffer;

  // A browser reads ahead in the markup. What it has only just fetched needs no second request.
  const isFresh = !fetched.has(address) && performance.getEntriesByName(address).length > 0;
  fetched.add(address);
  /** @type {(cache: RequestCache, hasCookies?: boolean) => ReturnType<typeof bytesOf>} */
  const get = (cache, hasCookies = crossOrigin === "use-credentials") => {
    const credentials = hasCookies ? "include" : "same-origin";
    const options = { cache, credentials, referrerPolicy, priority: fetchPriority };
    return bytesOf(new Request(address, /** @type {RequestInit} */ (options)), signal);
  };
  const first = get(isFresh ? "force-cache" : "default");
  // Without `crossorigin`, the browser's own request has no `Origin`. The answer to that may be in
  // the cache, and lack the header for CORS.
  const second = first.catch((error) => (error instanceof TypeError ? get("reload") : first));
  // Such an image would also have had cookies, but a server that allows any origin refuses those.
  return second.catch((error) => {
    const isRefused = error instanceof TypeError || error.status === 401 || error.status === 403;
    const lackedCookies = crossOrigin === null && new URL(address).origin !== location.origin;
    return isRefused && lackedCookies ? get("reload", true) : second;
  });
}
