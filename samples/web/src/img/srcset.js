// Puts a PNG in the place of a .vvc by way of `srcset`, so that `src` stays as the page wrote it.
// The PNG's address ends with the one that it replaced, so even a clone can be put back.

const MARK = "#vvc=";
const STAND_INS = /(, )?blob:\S*#vvc=([^\s,]*)/g;
/** In a `srcset`: an address, and then any descriptors. */
const CANDIDATES = /([^\s,](?:\S*[^\s,])?)(,|\s[^,]*|$)/g;

/** @param {string} url */
export const isStandIn = (url) => url.startsWith("blob:") && url.includes(MARK);

/**
 * The elements whose `srcset` an image chooses from.
 * @param {HTMLImageElement} img
 */
function holdersOf(img) {
  const { parentElement: parent } = img;
  return [...(parent?.localName === "picture" ? parent.querySelectorAll("source") : []), img];
}

/**
 * @param {HTMLImageElement} img
 * @param {string} url That of the .vvc, in full.
 * @param {string} png
 */
export function putStandIn(img, url, png) {
  for (const holder of holdersOf(img)) {
    const srcset = holder.srcset.replace(CANDIDATES, (candidate, address, descriptors) =>
      resolved(address) === url
        ? png + MARK + encodeURIComponent(address) + descriptors
        : candidate,
    );
    if (srcset !== holder.srcset) holder.srcset = srcset;
  }
  if (img.src === url && !img.srcset.includes(png)) {
    img.srcset = img.srcset ? `${img.srcset}, ${png}${MARK}` : png + MARK;
  }
}

/** @param {HTMLImageElement} img */
export function removeStandIns(img) {
  for (const holder of holdersOf(img).filter(({ srcset }) => srcset.includes(MARK))) {
    const srcset = holder.srcset.replace(STAND_INS, (_, comma = "", address) =>
      address ? comma + decodeURIComponent(address) : "",
    );
    if (srcset) holder.srcset = srcset;
    else holder.removeAttribute("srcset");
  }
}

/** @param {string} address */
function resolved(address) {
  try {
    return new URL(address, document.baseURI).href;
  } catch {
    return null;
  }
}
